find_package(Qt6 6.2 QUIET COMPONENTS Widgets)
if(NOT Qt6_FOUND)
  message(STATUS "Qt 6 was not found, so the viewer is left out")
  return()
endif()

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(sfumato_viewer ${sources})
# Beyond the public API it has the library's private src/api/detail, and the vectors and boxes that this speaks in.
set(headers ${PROJECT_BINARY_DIR}/layers/detail)
file(MAKE_DIRECTORY ${headers})
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/src/api/detail ${headers}/detail SYMBOLIC)
target_include_directories(sfumato_viewer PRIVATE ${headers})
target_link_libraries(sfumato_viewer PRIVATE sfumato sfumato_core Qt6::Widgets)
target_compile_definitions(sfumato_viewer PRIVATE QT_NO_KEYWORDS)
target_compile_options(sfumato_viewer PRIVATE -O1)  # Nothing here is hot, and it compiles sooner.
target_precompile_headers(sfumato_viewer PRIVATE qt.h)
set_target_properties(sfumato_viewer PROPERTIES OUTPUT_NAME sfumato-viewer)
