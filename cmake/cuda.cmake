# The CUDA back end, as a module that the library loads on demand.
file(GLOB cuda_host_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/kernels/cuda/*.c)
file(GLOB cuda_kernel_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/kernels/cuda/*.cu)
if(NOT UNLURK_CUDA)
    return()
endif()

include(CheckLanguage)
check_language(CUDA)
if(CMAKE_CUDA_COMPILER)
    find_package(CUDAToolkit 11.6 QUIET)
endif()
if(NOT TARGET CUDA::cublas OR NOT TARGET CUDA::cusolver)
    message(STATUS "No CUDA toolkit with cuBLAS and cuSOLVER: building without the cuda back end")
    return()
endif()

execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --list-gpu-arch OUTPUT_VARIABLE known)
string(REGEX MATCHALL "[0-9]+" known "${known}")

# A package is compiled by whoever installs it, so it is built for the GPUs that are there. PTX would
# not do, since a driver older than the toolkit cannot load it.
if(NOT CMAKE_CUDA_ARCHITECTURES AND DEFINED ENV{CUDAARCHS})
    set(CMAKE_CUDA_ARCHITECTURES $ENV{CUDAARCHS})
elseif(NOT CMAKE_CUDA_ARCHITECTURES AND UNLURK_EMBED)
    execute_process(COMMAND nvidia-smi --query-gpu=compute_cap --format=csv,noheader
                    OUTPUT_VARIABLE present ERROR_QUIET)
    string(REGEX MATCHALL "[0-9]+\\.[0-9]" present "${present}")
    list(TRANSFORM present REPLACE "\\." "")
    list(REMOVE_DUPLICATES present)
    foreach(capability ${present})
        if(capability IN_LIST known AND capability GREATER_EQUAL 75)
            list(APPEND CMAKE_CUDA_ARCHITECTURES ${capability})
        endif()
    endforeach()
endif()

# Machine code for a generation's first member runs on the whole generation. PTX for the newest
# serves those to come.
if(NOT CMAKE_CUDA_ARCHITECTURES)
    list(SORT known COMPARE NATURAL)
    list(GET known -1 newest)
    list(FILTER known INCLUDE REGEX "^(75|[89]0|[0-9][0-9]0)$")
    list(TRANSFORM known APPEND -real)
    set(CMAKE_CUDA_ARCHITECTURES ${known} ${newest}-virtual)
endif()
enable_language(CUDA)

add_library(unlurk_cuda MODULE ${cuda_host_sources} ${cuda_kernel_sources})
target_link_libraries(unlurk_cuda PRIVATE unlurk_settings CUDA::cudart_static CUDA::cublas CUDA::cusolver)
target_compile_options(unlurk_cuda PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:--threads=0;-Xfatbin=-compress-all>")
if(UNLURK_WERROR)
    target_compile_options(unlurk_cuda PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:--Werror=all-warnings>")
endif()
# The toolkit's libraries are often outside the loader's path.
set_target_properties(unlurk_cuda PROPERTIES CUDA_STANDARD 17 CUDA_VISIBILITY_PRESET hidden
                                             INSTALL_RPATH ${CUDAToolkit_LIBRARY_DIR})
