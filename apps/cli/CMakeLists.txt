find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(sfumato_cli ${sources})
target_link_libraries(sfumato_cli PRIVATE sfumato CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json)
target_compile_options(sfumato_cli PRIVATE -O1)  # Nothing here is hot, and it compiles sooner.
set_target_properties(sfumato_cli PROPERTIES OUTPUT_NAME sfumato)
add_dependencies(sfumato_cli sfumato_modules)
