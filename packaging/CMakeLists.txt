# What surrounds the programs in an install: the man page, completion, the manual and the desktop entry.

find_package(Python3 REQUIRED COMPONENTS Interpreter)
set(made ${CMAKE_CURRENT_BINARY_DIR})
set(share ${CMAKE_INSTALL_DATADIR})

file(GLOB generators CONFIGURE_DEPENDS *.py)
add_custom_command(OUTPUT sfumato.1.gz sfumato.bash _sfumato sfumato.fish
  COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/generate.py $<TARGET_FILE:sfumato_cli> ${made}
  DEPENDS sfumato_cli ${generators}
  COMMENT "Making the man page and shell completion from the command's help")
add_custom_target(sfumato_manual ALL DEPENDS sfumato.1.gz)
add_dependencies(sfumato_installed sfumato_manual)

install(FILES ${made}/sfumato.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT extras)
install(FILES ${made}/sfumato.bash DESTINATION ${share}/bash-completion/completions RENAME sfumato COMPONENT extras)
install(FILES ${made}/sfumato.fish DESTINATION ${share}/fish/vendor_completions.d COMPONENT extras)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs/ TYPE DOC COMPONENT extras)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE TYPE DOC RENAME copyright COMPONENT extras)

# Debian's zsh looks in another folder under /usr than under any other prefix.
install(FILES ${made}/_sfumato DESTINATION ${share}/zsh/site-functions COMPONENT zsh)
install(FILES ${made}/_sfumato DESTINATION ${share}/zsh/vendor-completions COMPONENT debian_zsh EXCLUDE_FROM_ALL)

if(TARGET sfumato_viewer)
  install(FILES sfumato.desktop DESTINATION ${share}/applications COMPONENT viewer)
  install(FILES sfumato.svg DESTINATION ${share}/icons/hicolor/scalable/apps COMPONENT viewer)
  install(FILES sfumato.xml DESTINATION ${share}/mime/packages COMPONENT viewer)
  install(FILES ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION ${share}/doc/sfumato-viewer RENAME copyright COMPONENT viewer)
endif()
