cmake_minimum_required(VERSION 3.25)
project(sfumato VERSION 0.1.0 LANGUAGES C CXX)

option(SFUMATO_TESTS "Build the tests" ON)

include(cmake/Layers.cmake)

find_package(fmt REQUIRED)
find_package(hwy REQUIRED)
find_package(TBB REQUIRED)

# Lowest first: a layer may use only the ones above it in this list.
foreach(layer core simd field image surface scene io light render stage api)
  add_subdirectory(src/${layer})
endforeach()
add_subdirectory(apps/cli)

if(SFUMATO_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
