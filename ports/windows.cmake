# MinGW, for the universal C runtime that Python, R and conda-forge's libraries use too.
set(CMAKE_SYSTEM_NAME Windows)
set(CMAKE_SYSTEM_PROCESSOR AMD64)
set(CMAKE_C_COMPILER x86_64-w64-mingw32-gcc-posix)
set(CMAKE_CXX_COMPILER ${CMAKE_C_COMPILER}) # Expat asks for one, and compiles nothing with it.
set(CMAKE_CXX_COMPILER_FORCED ON)
set(CMAKE_RC_COMPILER x86_64-w64-mingw32-windres)
set(CMAKE_C_FLAGS_INIT "-D_UCRT -specs=${CMAKE_CURRENT_LIST_DIR}/ucrt.specs")
# Debian's static threads were compiled for the older runtime, which had another name for this.
foreach(kind EXE SHARED)
    set(CMAKE_${kind}_LINKER_FLAGS_INIT "-static -s -Wl,-u,__intrinsic_setjmp,--defsym,_setjmp=__intrinsic_setjmp")
endforeach()
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
