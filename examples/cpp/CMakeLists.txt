cmake_minimum_required(VERSION 3.25)
project(moving_sun LANGUAGES CXX)

find_package(sfumato 0.1 REQUIRED)

add_executable(moving_sun moving_sun.cc)
target_link_libraries(moving_sun PRIVATE sfumato::sfumato)
