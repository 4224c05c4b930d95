# `cpack` in the build folder makes a .deb, whose dependencies are read from the binaries.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The unlurk developers <maintainers@unlurk.invalid>")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "sensitivity analysis for hidden confounding")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Tells how strong a hidden confounder would have to be to overturn a result
from observational data, and corrects for one by negative controls, for
confounders missing not at random, or by a two-sample instrument.")
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS fonts-liberation)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_BINARY_DIR}/debian/triggers)
file(WRITE ${PROJECT_BINARY_DIR}/debian/triggers "activate-noawait ldconfig\n")
set(CPACK_STRIP_FILES ON)
set(CPACK_PROJECT_CONFIG_FILE ${PROJECT_SOURCE_DIR}/cmake/package_tools.cmake)
include(CPack)
