# A prefix that can be moved: every file finds the others by relative paths.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
if(APPLE)
    set(origin @loader_path)
else()
    set(origin "$ORIGIN")
endif()
set_property(TARGET unlurk_program APPEND PROPERTY INSTALL_RPATH "${origin}/${bin_to_lib}")
install(TARGETS unlurk_program)
install(TARGETS unlurk EXPORT unlurk INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/unlurk TYPE INCLUDE)

# The library looks for its modules beside itself.
foreach(module unlurk_cuda unlurk_mpi)
    if(TARGET ${module})
        install(TARGETS ${module} DESTINATION ${CMAKE_INSTALL_LIBDIR})
    endif()
endforeach()

set(config_directory ${CMAKE_INSTALL_LIBDIR}/cmake/unlurk)
install(EXPORT unlurk NAMESPACE unlurk:: FILE unlurk-config.cmake DESTINATION ${config_directory})
write_basic_package_version_file(unlurk-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/unlurk-config-version.cmake DESTINATION ${config_directory})

file(RELATIVE_PATH pkgconfig_to_include ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/unlurk.pc.in unlurk.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/unlurk.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(NOT CMAKE_CROSSCOMPILING)
    add_executable(write_manual host/cli/manual/main.c host/cli/commands.c host/cli/wrapping.c
        ${terminal_source})
    target_link_libraries(write_manual PRIVATE unlurk unlurk_settings)
    add_custom_command(OUTPUT unlurk.1 COMMAND write_manual > unlurk.1 DEPENDS write_manual)
    add_custom_target(manual ALL DEPENDS unlurk.1)
    install(FILES ${PROJECT_BINARY_DIR}/unlurk.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()

install(FILES README.md CHANGELOG.md CITATION.cff CONTRIBUTING.md LICENSE TYPE DOC)
install(DIRECTORY docs examples TYPE DOC)
