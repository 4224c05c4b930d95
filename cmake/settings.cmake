# Compiler settings for every target of the project.
add_library(unlurk_settings INTERFACE)
target_include_directories(unlurk_settings INTERFACE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(unlurk_settings INTERFACE _GNU_SOURCE UL_VERSION="${PROJECT_VERSION}")

# Nothing reads errno after a maths call, and without it square roots vectorise. No value changes.
set(host_flags -fno-math-errno -Wall -Wextra -Wshadow -Wformat=2 -Wvla -Wno-psabi)
if(WIN32)
    # GCC does not align the stack for AVX there, and checks formats as Microsoft's printf takes them.
    # Its isnan() has a branch for floats.
    list(APPEND host_flags -Wa,-muse-unaligned-vector-move -Wno-format -Wno-attributes
         -Wno-float-conversion)
    target_compile_definitions(unlurk_settings INTERFACE _FILE_OFFSET_BITS=64 __USE_MINGW_ANSI_STDIO=1)
    target_link_options(unlurk_settings INTERFACE -Wl,--stack,8388608)
endif()
if(CMAKE_C_COMPILER_ID MATCHES Clang)
    # It takes a number that is tested for 0 as converted, and tells of each loop that stays scalar.
    list(APPEND host_flags -Wno-float-conversion -Wno-pass-failed)
endif()
if(UNLURK_WERROR)
    list(APPEND host_flags -Werror)
endif()
if(UNLURK_SANITIZE)
    set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
    list(APPEND host_flags ${sanitizers} -fno-omit-frame-pointer -O1 -g1)
    target_link_options(unlurk_settings INTERFACE ${sanitizers})
endif()
target_compile_options(unlurk_settings INTERFACE
    "$<$<COMPILE_LANGUAGE:C>:-Wconversion;-Wstrict-prototypes>"
    "$<$<COMPILE_LANGUAGE:C,CXX>:${host_flags}>")
