# The cpu back end's row code, compiled once for each instruction set.
set(lanewise_sources antidiagonals.c binary_block.c cross_products.c general_block.c
    general_work.c glm_block.c panels.c score_block.c solve_rows.c)
list(TRANSFORM lanewise_sources PREPEND ${PROJECT_SOURCE_DIR}/kernels/cpu/)

# unlurk_instruction_set(NAME LANES [FLAG...]) makes the object library unlurk_NAME.
function(unlurk_instruction_set name lanes)
    add_library(unlurk_${name} OBJECT ${lanewise_sources})
    target_link_libraries(unlurk_${name} PRIVATE unlurk_settings unlurk_dependencies)
    target_compile_definitions(unlurk_${name} PRIVATE UL_ISA=${name} UL_LANES=${lanes})
    target_compile_options(unlurk_${name} PRIVATE -ffp-contract=fast ${ARGN})
    # On x86 GCC leaves these long blocks in source order unless asked.
    if(CMAKE_C_COMPILER_ID STREQUAL GNU AND lanes GREATER 2 AND NOT UNLURK_SANITIZE)
        target_compile_options(unlurk_${name} PRIVATE -fschedule-insns -fsched-pressure)
    endif()
endfunction()

unlurk_instruction_set(portable 2)
set(shipped_lanewise_objects $<TARGET_OBJECTS:unlurk_portable>)

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT EMSCRIPTEN)
    set(avx2 -mavx2 -mfma -DUL_ISA_TEST=ul_has_avx2)
    set(avx512 -mavx512f -mavx512dq -mavx512vl -mfma -DUL_ISA_TEST=ul_has_avx512)
    find_library(UNLURK_MVEC mvec)
    if(UNLURK_MVEC)
        list(APPEND avx2 -DUL_MVEC=dN4)
        list(APPEND avx512 -DUL_MVEC=eN8)
        target_link_libraries(unlurk_dependencies INTERFACE mvec)
    endif()
    if(UNLURK_SLEEF)
        list(APPEND avx2 -DUL_SLEEF=avx2)
        list(APPEND avx512 -DUL_SLEEF=avx512f)
    endif()
    unlurk_instruction_set(avx2 4 ${avx2})
    unlurk_instruction_set(avx512 8 ${avx512})
    list(APPEND shipped_lanewise_objects $<TARGET_OBJECTS:unlurk_avx2> $<TARGET_OBJECTS:unlurk_avx512>)
endif()
