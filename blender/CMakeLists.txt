# The add-on as Blender installs it: build/sfumato-blender.zip.

file(GLOB files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} sfumato_blender/*.py sfumato_blender/*.toml)
set(zip ${PROJECT_BINARY_DIR}/sfumato-blender.zip)
add_custom_command(OUTPUT ${zip}
  COMMAND ${CMAKE_COMMAND} -E tar cf ${zip} --format=zip ${files}
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  DEPENDS ${files})
add_custom_target(sfumato_blender_addon ALL DEPENDS ${zip})
add_dependencies(sfumato_installed sfumato_blender_addon)
install(FILES ${zip} DESTINATION ${CMAKE_INSTALL_DATADIR}/sfumato COMPONENT extras)
