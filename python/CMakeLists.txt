find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
find_package(nanobind CONFIG REQUIRED)
find_path(XXHASH_INCLUDE_DIR xxhash.h REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS native/*.cc)
nanobind_add_module(sfumato_python NB_SUPPRESS_WARNINGS NOMINSIZE NB_DOMAIN sfumato ${sources})
target_include_directories(sfumato_python SYSTEM PRIVATE ${XXHASH_INCLUDE_DIR})
target_link_libraries(sfumato_python PRIVATE sfumato)
add_dependencies(sfumato_python sfumato_cli)

# build/python is laid out like the wheel, out of links, so it can be put on PYTHONPATH.
set(package ${CMAKE_CURRENT_BINARY_DIR}/sfumato)
set_target_properties(sfumato_python PROPERTIES
  OUTPUT_NAME _native LIBRARY_OUTPUT_DIRECTORY ${package} INSTALL_RPATH $ORIGIN/lib BUILD_WITH_INSTALL_RPATH ON)
file(MAKE_DIRECTORY ${package})
file(GLOB parts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.py sfumato/*.py* sfumato/py.typed sfumato/farm)
foreach(part ${parts})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${part} ${CMAKE_CURRENT_BINARY_DIR}/${part} SYMBOLIC)
endforeach()
foreach(folder bin lib)
  file(CREATE_LINK ${PROJECT_BINARY_DIR}/${folder} ${package}/${folder} SYMBOLIC)
endforeach()

if(SKBUILD)
  install(TARGETS sfumato_python DESTINATION . COMPONENT python)
  install(FILES _sfumato_command.py DESTINATION ${SKBUILD_PLATLIB_DIR} COMPONENT python)
  # A wheel cannot hold links, so the library has the one name by which it is loaded.
  get_target_property(interface_version sfumato SOVERSION)
  set_target_properties(sfumato PROPERTIES VERSION ${interface_version})
endif()
