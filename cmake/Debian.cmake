# `cpack` makes two Debian packages from the build tree, so that a machine without a display needs no Qt.

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Sfumato developers")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}/packages)
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "fast, noise-free volume renderer for the CPU")
set(CPACK_STRIP_FILES ON)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_COMPRESSION_TYPE zstd)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)

# The dependencies are read from the binaries, the modules included.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS_PRIVATE_DIRS ${CMAKE_LIBRARY_OUTPUT_DIRECTORY})

set(CPACK_COMPONENTS_ALL runtime development extras debian_zsh)
set(CPACK_DEBIAN_HEADLESS_PACKAGE_NAME sfumato)
set(CPACK_DEBIAN_HEADLESS_PACKAGE_SUGGESTS "sfumato-viewer, blender")
set(CPACK_DEBIAN_HEADLESS_DESCRIPTION "Sfumato renders clouds, smoke, fire, light shafts, scans and meshes.
This package has the command, the C++ library with its headers, and the
Blender add-on. It needs no display.")
set(headless_components ${CPACK_COMPONENTS_ALL})

if(TARGET sfumato_viewer)
  list(APPEND CPACK_COMPONENTS_ALL viewer)
  set(CPACK_DEBIAN_VIEWER_PACKAGE_NAME sfumato-viewer)
  set(CPACK_DEBIAN_VIEWER_PACKAGE_DEPENDS "sfumato (= ${PROJECT_VERSION}), qt6-qpa-plugins")
  set(CPACK_DEBIAN_VIEWER_DESCRIPTION "This package has the window that \"sfumato view\" opens.")
endif()

include(CPack)
foreach(component ${headless_components})
  cpack_add_component(${component} GROUP headless)
endforeach()
