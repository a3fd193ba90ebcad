# How the parts of Sfumato are built.

include(GNUInstallDirs)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

add_compile_options(-Wall -Wextra -Wno-missing-field-initializers -fno-math-errno -fopenmp-simd)
add_link_options(-Wl,--as-needed)
if(CMAKE_CXX_COMPILER_ID MATCHES Clang)
  # It warns of each `omp simd` loop that it leaves scalar, and of libstdc++'s own std::stable_sort.
  add_compile_options(-Wno-pass-failed -Wno-deprecated-declarations)
endif()

find_program(SFUMATO_CCACHE ccache)
if(SFUMATO_CCACHE)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${SFUMATO_CCACHE})
endif()
find_program(SFUMATO_MOLD mold)
if(SFUMATO_MOLD)
  add_link_options(-fuse-ld=mold)
endif()

# sfumato_layer(NAME [USES layer...] [LIBRARIES target...])
#
# A static library of the sources under the folder, but for *_module.cc. Its headers are included as "NAME/file.h".
# Only the headers of the layers that it USES are on its include path, so an include that points the wrong way does not
# compile.
function(sfumato_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "USES;LIBRARIES")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
  list(FILTER sources EXCLUDE REGEX "_module\\.cc$")
  set(headers ${PROJECT_BINARY_DIR}/layers/${name})
  file(MAKE_DIRECTORY ${headers})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${headers}/${name} SYMBOLIC)
  list(TRANSFORM arg_USES PREPEND sfumato_)
  add_library(sfumato_${name} STATIC ${sources})
  target_include_directories(sfumato_${name} PUBLIC ${headers} ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(sfumato_${name} PUBLIC ${arg_USES} ${arg_LIBRARIES})
endfunction()

# sfumato_module(NAME SOURCES ... [USES layer...] [LIBRARIES target...])
#
# The code that needs a library which is slow to start, built as lib/sfumato/NAME.so and loaded on first use.
add_custom_target(sfumato_modules)
function(sfumato_module name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;USES;LIBRARIES")
  list(TRANSFORM arg_USES PREPEND sfumato_)
  add_library(sfumato_${name}_module MODULE ${arg_SOURCES})
  target_link_libraries(sfumato_${name}_module PRIVATE ${arg_USES} ${arg_LIBRARIES})
  target_link_options(sfumato_${name}_module PRIVATE -Wl,--exclude-libs,ALL)
  set_target_properties(sfumato_${name}_module PROPERTIES
    PREFIX "" OUTPUT_NAME ${name} LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/sfumato)
  add_dependencies(sfumato_modules sfumato_${name}_module)
  install(TARGETS sfumato_${name}_module DESTINATION ${CMAKE_INSTALL_LIBDIR}/sfumato COMPONENT runtime)
endfunction()

# sfumato_install_program(TARGET COMPONENT)
#
# Installs a program that finds the library by a path relative to itself. The target sfumato_installed builds all that
# is installed, and no test.
add_custom_target(sfumato_installed)
function(sfumato_install_program target component)
  file(RELATIVE_PATH library_folder ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(${target} PROPERTIES INSTALL_RPATH $ORIGIN/${library_folder})
  install(TARGETS ${target} COMPONENT ${component})
  add_dependencies(sfumato_installed ${target})
endfunction()
