cmake_minimum_required(VERSION 3.25)
project(sfumato VERSION 0.1.0 LANGUAGES C CXX)

option(SFUMATO_TESTS "Build the tests" ON)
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

if(SFUMATO_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
