# Read by cpack, which without these tools would quietly make a .deb that lacks its dependencies.
find_program(shlibdeps_program dpkg-shlibdeps)
find_program(file_program file)
if(CPACK_GENERATOR STREQUAL DEB AND NOT (shlibdeps_program AND file_program))
    message(FATAL_ERROR "Making a .deb needs two tools:\n  sudo apt-get install dpkg-dev file")
endif()
