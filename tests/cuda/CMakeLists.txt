# The back end's own sources, built for the CPU against the emulation's headers.
enable_language(CXX)
file(GLOB emulation_sources CONFIGURE_DEPENDS emulation/*.cpp)
foreach(kernel ${cuda_kernel_sources})
    get_filename_component(name ${kernel} NAME_WE)
    file(CONFIGURE OUTPUT ${name}.cpp CONTENT "#include \"${kernel}\"\n")
    list(APPEND emulation_sources ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp)
endforeach()

add_executable(cuda_emulated_tests agreement.c choosing.c failures.c waits.c device.c
                                   ${cuda_host_sources} ${emulation_sources})
target_include_directories(cuda_emulated_tests BEFORE PRIVATE emulation/include)
target_compile_definitions(cuda_emulated_tests PRIVATE UL_EMULATED)
add_library(emulated_driver SHARED emulation/driver.c)
set_target_properties(emulated_driver PROPERTIES OUTPUT_NAME cuda SOVERSION 1 C_VISIBILITY_PRESET default)
target_include_directories(emulated_driver PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(cuda_emulated_tests PRIVATE test_support emulated_driver)
unlurk_add_test(cuda_emulated cuda cuda_emulated_tests)

# Beside the module, where the library's code looks for it.
add_executable(cuda_device_tests agreement.c device.c)
target_link_libraries(cuda_device_tests PRIVATE test_support)
set_target_properties(cuda_device_tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
unlurk_add_test(cuda_device cuda ${CMAKE_CURRENT_SOURCE_DIR}/if_gpu
                $<TARGET_FILE:unlurk_program> $<TARGET_FILE:cuda_device_tests>)
