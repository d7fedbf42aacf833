# A project of its own: copy this directory to start a simulator.
cmake_minimum_required(VERSION 3.21)
project(simulator LANGUAGES CXX)

if(NOT TARGET fairlink::fairlink)
  find_package(fairlink 0.1 REQUIRED)
endif()

add_executable(simulator simulator.cpp)
target_link_libraries(simulator PRIVATE fairlink::fairlink)
