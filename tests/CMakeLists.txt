# Two more builds of the row code: one lane, as a GPU thread runs it, and eight lanes of generic
# vectors, which tests the AVX-512 layout on any machine.
unlurk_instruction_set(scalar 1 -fno-tree-vectorize)
unlurk_instruction_set(generic8 8 -O1)

add_library(unlurk_internal STATIC ${core_objects} $<TARGET_OBJECTS:unlurk_scalar> $<TARGET_OBJECTS:unlurk_generic8>)
target_link_libraries(unlurk_internal PUBLIC unlurk_settings unlurk_dependencies)

find_library(CRITERION_LIBRARY criterion)
if(NOT CRITERION_LIBRARY)
    message(FATAL_ERROR "The tests need Criterion: sudo apt-get install libcriterion-dev")
endif()

# Nothing would take the hooks from an archive, so whatever links the internals gets this source.
target_sources(unlurk_internal INTERFACE ${CMAKE_CURRENT_SOURCE_DIR}/support/hooks.c)
add_executable(unlurk_strict ${cli_sources})
target_link_libraries(unlurk_strict PRIVATE unlurk_internal)
add_executable(unlurk_short_steps ${cli_sources} random/short_steps.c)
target_link_libraries(unlurk_short_steps PRIVATE unlurk_internal)
target_link_options(unlurk_short_steps PRIVATE LINKER:--wrap=ul_share_to_fold)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
list(FILTER support_sources EXCLUDE REGEX hooks)
add_library(test_support STATIC ${support_sources} ../host/cli/arguments.c ../host/cli/commands.c
    ../host/cli/wrapping.c ${terminal_source})
target_link_libraries(test_support PUBLIC unlurk_internal ${CRITERION_LIBRARY})
target_compile_definitions(test_support PRIVATE
    UL_SOURCE_DIR="${PROJECT_SOURCE_DIR}" UL_PROGRAM="$<TARGET_FILE:unlurk_program>")

# Criterion runs each test in a process of its own, and would not see a leak that is found at exit.
function(unlurk_add_test name label)
    set(leak_options LSAN_OPTIONS=print_suppressions=0:suppressions=${PROJECT_SOURCE_DIR}/tests/leaks.supp)
    add_test(NAME ${name} COMMAND ${ARGN})
    set_tests_properties(${name} PROPERTIES LABELS ${label} SKIP_RETURN_CODE 77
        FAIL_REGULAR_EXPRESSION "Sanitizer;runtime error"
        ENVIRONMENT "OMP_WAIT_POLICY=passive;OPENBLAS_NUM_THREADS=1;${leak_options}")
endfunction()

file(GLOB suites CONFIGURE_DEPENDS *.c)
add_executable(unlurk_tests ${suites})
target_link_libraries(unlurk_tests PRIVATE test_support)
foreach(suite ${suites})
    get_filename_component(suite ${suite} NAME_WE)
    unlurk_add_test(${suite} cpu unlurk_tests --filter "${suite}/*")
endforeach()

# Debian's own Python comes first, since scripts/setup gives that one its packages.
find_program(PYTHON python3 HINTS /usr/bin REQUIRED)
set(guard ${CMAKE_CURRENT_SOURCE_DIR}/release/guard.py)
unlurk_add_test(guard_can_fail release ${PYTHON} -B -m doctest ${guard})
unlurk_add_test(schema release ${PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/release/schema.py
                $<TARGET_FILE:unlurk_strict>)
find_program(RSCRIPT Rscript REQUIRED)
foreach(first_seed 0 8)
    unlurk_add_test(random_${first_seed} random ${RSCRIPT} ${CMAKE_CURRENT_SOURCE_DIR}/random/run.R
                    $<TARGET_FILE:unlurk_strict> ${first_seed} 8)
    set_tests_properties(random_${first_seed} PROPERTIES COST 100) # The longest start first.
endforeach()
# The first one's sketch sees no tipping point under a law that has one. In the second a far check
# swings the grid's corner, and in the third a loose check lies near the tipping point.
foreach(seed 1017 2204 2360)
    unlurk_add_test(random_${seed} random ${RSCRIPT} ${CMAKE_CURRENT_SOURCE_DIR}/random/run.R
                    $<TARGET_FILE:unlurk_strict> ${seed} 1)
endforeach()
# A sanitised library cannot be loaded into Python, and would show a browser nothing new.
if(NOT UNLURK_SANITIZE)
    unlurk_add_test(released release ${PYTHON} -B ${guard} check engine
                    $<TARGET_FILE:unlurk_program> $<TARGET_FILE:unlurk>)
    unlurk_add_test(browser browser ${PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/browser.py $<TARGET_FILE:unlurk_strict>)
endif()

add_subdirectory(cuda)
