cmake_minimum_required(VERSION 3.25)
project(sfumato VERSION 0.1.0 LANGUAGES C CXX)

option(SFUMATO_TESTS "Build the tests" ON)
option(SFUMATO_VIEWER "Build the viewer, if Qt 6 is there" ON)
option(SFUMATO_PYTHON "Build the Python module, as pip does" OFF)
set(SFUMATO_SKIP_TARGETS "" CACHE STRING "Highway targets not to compile, for a quicker build: HWY_SSE4;HWY_AVX2")

include(cmake/Layers.cmake)

find_package(fmt REQUIRED)
find_package(hwy REQUIRED)
find_package(TBB REQUIRED)

# Lowest first: a layer may use only ones that come before it.
foreach(layer core simd field image surface scan stage light render scene io demo shot api)
  add_subdirectory(src/${layer})
endforeach()
add_subdirectory(apps/cli)
if(SFUMATO_VIEWER AND EXISTS ${PROJECT_SOURCE_DIR}/apps/viewer/CMakeLists.txt)
  add_subdirectory(apps/viewer)
endif()
if(SFUMATO_PYTHON)
  add_subdirectory(python)
endif()
include(cmake/Install.cmake)

if(SFUMATO_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
