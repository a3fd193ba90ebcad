file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(sfumato SHARED ${sources})
add_library(sfumato_api ALIAS sfumato)  # The tests of this folder use the library as any program would.
target_include_directories(sfumato PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(sfumato PRIVATE sfumato_render sfumato_shot)
target_compile_definitions(sfumato PRIVATE SFUMATO_VERSION="${PROJECT_VERSION}")
target_link_options(sfumato PRIVATE -Wl,--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_target_properties(sfumato PROPERTIES
  VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
  LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
add_dependencies(sfumato sfumato_modules)
