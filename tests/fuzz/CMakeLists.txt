# The target is compiled in every build, so that it cannot rot, and linked only where libFuzzer is wanted.
add_library(fuzz_target OBJECT fuzz_target.cc)
target_include_directories(fuzz_target PRIVATE ..)
target_link_libraries(fuzz_target PUBLIC sfumato_io)

if(SFUMATO_SANITIZE)
  add_executable(fuzzer)
  target_link_libraries(fuzzer PRIVATE fuzz_target)
  target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
  add_dependencies(fuzzer sfumato_modules)
endif()
