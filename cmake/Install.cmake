# What `cmake --install` installs. Everything finds everything else by relative paths, so an install can be moved.
#
#   runtime       the command, the library and its modules
#   development   the headers and the CMake package
#   viewer        the window behind `sfumato view`, and its desktop entry
#   extras, zsh   the manual, the man page, shell completion and the Blender add-on; see packaging/ and blender/

include(CMakePackageConfigHelpers)

sfumato_install_program(sfumato_cli runtime)
if(TARGET sfumato_viewer)
  sfumato_install_program(sfumato_viewer viewer)
endif()

set_target_properties(sfumato PROPERTIES
  INTERFACE_INCLUDE_DIRECTORIES $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  INTERFACE_COMPILE_FEATURES cxx_std_20)
add_library(sfumato::sfumato ALIAS sfumato)
install(TARGETS sfumato EXPORT sfumato
  LIBRARY COMPONENT runtime NAMELINK_COMPONENT development
  INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/sfumato TYPE INCLUDE COMPONENT development)

# The headers show no other library, so the exported target is the whole package.
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/sfumato)
install(EXPORT sfumato NAMESPACE sfumato:: FILE sfumatoConfig.cmake DESTINATION ${package_folder} COMPONENT development)
write_basic_package_version_file(sfumatoConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/sfumatoConfigVersion.cmake DESTINATION ${package_folder} COMPONENT development)
