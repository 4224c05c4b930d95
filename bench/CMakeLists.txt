add_executable(make_data make_data.c)
target_link_libraries(make_data PRIVATE unlurk_settings m)

add_executable(bench_operations operations.c ../host/cli/arguments.c ../host/cli/commands.c ../host/cli/wrapping.c
    ${terminal_source})
target_link_libraries(bench_operations PRIVATE unlurk_internal)
# Beside the cuda module, where the library's code looks for it.
set_target_properties(bench_operations PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_executable(bench_kernel kernel.c)
target_link_libraries(bench_kernel PRIVATE unlurk_internal)
foreach(name portable avx2 avx512)
    if(TARGET unlurk_${name})
        add_library(fma_peak_${name} OBJECT fma_peak.c)
        target_link_libraries(fma_peak_${name} PRIVATE unlurk_settings)
        target_compile_definitions(fma_peak_${name} PRIVATE $<TARGET_PROPERTY:unlurk_${name},COMPILE_DEFINITIONS>)
        target_compile_options(fma_peak_${name} PRIVATE "$<TARGET_PROPERTY:unlurk_${name},COMPILE_OPTIONS>")
        target_link_libraries(bench_kernel PRIVATE fma_peak_${name})
    endif()
endforeach()
