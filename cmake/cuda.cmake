# The CUDA back end, as a module that the library loads on demand.
file(GLOB cuda_host_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/kernels/cuda/*.c)
file(GLOB cuda_kernel_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/kernels/cuda/*.cu)
if(NOT UNLURK_CUDA)
    return()
endif()

include(CheckLanguage)
check_language(CUDA)
if(CMAKE_CUDA_COMPILER)
    find_package(CUDAToolkit QUIET)
endif()
if(CUDAToolkit_FOUND AND CUDAToolkit_VERSION VERSION_LESS 12.0)
    message(NOTICE "CUDA ${CUDAToolkit_VERSION} is older than 12.0: building without the cuda back end")
    return()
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
        if(capability GREATER_EQUAL 75)
            list(APPEND CMAKE_CUDA_ARCHITECTURES ${capability})
        endif()
    endforeach()
endif()

# Machine code for a generation's first member runs on the whole generation. PTX for the newest
# serves those to come.
if(NOT CMAKE_CUDA_ARCHITECTURES)
    list(SORT known COMPARE NATURAL)
    list(GET known -1 newest)
    set(firsts ${known})
    list(FILTER firsts INCLUDE REGEX "^(75|[89]0|[0-9][0-9]0)$")
    list(TRANSFORM firsts APPEND -real)
    set(CMAKE_CUDA_ARCHITECTURES ${firsts} ${newest}-virtual)
endif()

# A toolkit that does not know a GPU, or rejects this compiler, must not fail the whole install.
string(REGEX MATCHALL "[0-9]+" trials "${CMAKE_CUDA_ARCHITECTURES}")
list(REMOVE_DUPLICATES trials)
foreach(capability ${trials})
    if(NOT capability IN_LIST known)
        message(NOTICE "This CUDA toolkit does not know compute capability ${capability}: building "
                       "without the cuda back end. A newer toolkit would add it.")
        return()
    endif()
endforeach()
if(NOT UNLURK_CUDA_COMPILES)
    if(CMAKE_CUDA_HOST_COMPILER)
        set(host_compiler -ccbin ${CMAKE_CUDA_HOST_COMPILER})
    endif()
    execute_process(COMMAND ${CMAKE_CUDA_COMPILER} -std=c++17 -ptx -o ${PROJECT_BINARY_DIR}/trial.ptx
                            -I${PROJECT_SOURCE_DIR} -I${PROJECT_SOURCE_DIR}/include
                            ${host_compiler} ${PROJECT_SOURCE_DIR}/kernels/cuda/reductions.cu
                    RESULT_VARIABLE failed OUTPUT_QUIET ERROR_VARIABLE complaint)
    if(failed)
        message(NOTICE "${complaint}This CUDA toolkit cannot compile a kernel: building without the cuda back end")
        return()
    endif()
    set(UNLURK_CUDA_COMPILES ON CACHE INTERNAL "")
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
