cmake_minimum_required(VERSION 3.18)
project(unlurk VERSION 0.3.0 LANGUAGES C
        DESCRIPTION "How strong would a hidden confounder have to be to overturn a result?")

option(UNLURK_CUDA "Build the CUDA module if there is a toolkit" ON)
option(UNLURK_MPI "Build the MPI module if there is an MPI" ON)
option(UNLURK_EMBED "Build only a private copy of the library, for the R and Python packages" OFF)
option(UNLURK_TESTS "Build the tests and benchmarks" OFF)
option(UNLURK_WERROR "Treat compiler warnings as errors" OFF)
option(UNLURK_SANITIZE "Build with ASan and UBSan" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# Once installed, the library must still find a toolkit or a BLAS outside the system's folders.
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)

include(cmake/settings.cmake)
include(cmake/dependencies.cmake)
include(cmake/instruction_sets.cmake)

file(GLOB core_sources CONFIGURE_DEPENDS host/*/*.c host/methods/*/*.c host/methods/*/*/*.c host/report/*/*.c
     kernels/cpu/*.c kernels/reference/*.c)
file(GLOB cli_sources CONFIGURE_DEPENDS host/cli/*.c host/platform/terminal.c)
list(REMOVE_ITEM core_sources ${cli_sources} ${lanewise_sources})

# Tests link these objects directly, to reach what the library does not export.
add_library(unlurk_core OBJECT ${core_sources})
target_link_libraries(unlurk_core PUBLIC unlurk_settings unlurk_dependencies)
set(core_objects $<TARGET_OBJECTS:unlurk_core> ${shipped_lanewise_objects})

add_library(unlurk SHARED ${core_objects})
target_link_libraries(unlurk PRIVATE unlurk_settings unlurk_dependencies)
target_include_directories(unlurk PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
include(cmake/cuda.cmake)

if(UNLURK_EMBED)
    include(cmake/embed.cmake)
    return()
endif()

set_target_properties(unlurk PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
add_executable(unlurk_program ${cli_sources})
target_link_libraries(unlurk_program PRIVATE unlurk unlurk_settings)
set_target_properties(unlurk_program PROPERTIES OUTPUT_NAME unlurk BUILD_RPATH_USE_ORIGIN ON)

include(cmake/mpi.cmake)
include(cmake/install.cmake)
include(cmake/package.cmake)

if(UNLURK_TESTS)
    enable_testing()
    add_subdirectory(tests)
    add_subdirectory(bench)
endif()
