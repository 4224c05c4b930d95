# The parts of GSL and ReadStat that unlurk uses. Their own builds need a shell on each system, and
# GSL's takes minutes. SOURCES is where ports/sources.sh unpacked them.
cmake_minimum_required(VERSION 3.18)
project(libraries C)

set(gsl ${SOURCES}/gsl)
function(list_gsl_sources out)
    foreach(part ${ARGN})
        file(READ ${gsl}/${part}/Makefile.am text)
        string(REPLACE "\\\n" " " text "${text}")
        string(REGEX MATCH "_la_SOURCES *=[^\n]*" line "${text}")
        string(REGEX MATCHALL "[A-Za-z0-9_-]+\\.c" files "${line}")
        list(TRANSFORM files PREPEND ${gsl}/${part}/)
        list(APPEND all ${files})
    endforeach()
    set(${out} ${all} PARENT_SCOPE)
endfunction()

file(GLOB headers ${gsl}/gsl_*.h ${gsl}/*/gsl_*.h)
file(COPY ${headers} DESTINATION gsl)
set(settings "#include <stdlib.h>\n#define RETURN_IF_NULL(x) if (!x) return\n#define GSL_COERCE_DBL(x) (x)\n")
foreach(has INLINE C99_INLINE IEEE_COMPARISONS IEEE_DENORMALS DECL_ISFINITE DECL_ISINF DECL_ISNAN)
    string(APPEND settings "#define HAVE_${has} 1\n")
endforeach()
file(CONFIGURE OUTPUT config.h CONTENT "${settings}")

list_gsl_sources(gsl_sources blas block cdf combination complex eigen err linalg matrix permutation
                 poly randist rng sort specfunc statistics sys vector)
list_gsl_sources(cblas_sources cblas)
add_library(gsl STATIC ${gsl_sources})
add_library(gslcblas STATIC ${cblas_sources})
foreach(target gsl gslcblas)
    target_include_directories(${target} PRIVATE ${PROJECT_BINARY_DIR} ${gsl})
    target_compile_options(${target} PRIVATE -O2 -w)
endforeach()

file(GLOB_RECURSE readstat_sources ${SOURCES}/readstat/src/*.c)
add_library(readstat STATIC ${readstat_sources})
target_include_directories(readstat PRIVATE ${CMAKE_INSTALL_PREFIX}/include)
target_compile_definitions(readstat PRIVATE HAVE_ZLIB=1)

install(TARGETS gsl gslcblas readstat)
install(DIRECTORY ${PROJECT_BINARY_DIR}/gsl TYPE INCLUDE)
install(FILES ${SOURCES}/readstat/src/readstat.h TYPE INCLUDE)
