# Someone else's project, with its own Eigen and -march=native. check.sh builds it in each way.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES CXX)

get_filename_component(checkout ../../.. ABSOLUTE)
if(HOW STREQUAL "add_subdirectory")
  add_subdirectory(${checkout} fairlink)
elseif(HOW STREQUAL "FetchContent")
  include(FetchContent)
  FetchContent_Declare(fairlink SOURCE_DIR ${checkout})
  FetchContent_MakeAvailable(fairlink)
else()
  find_package(fairlink 0.1 REQUIRED)
endif()

if(TARGET fairlink_tests OR TARGET _core)
  message(FATAL_ERROR "fairlink added its tests or its bindings")
endif()

add_compile_options(-march=native)
add_subdirectory(${checkout}/cpp/examples examples)

find_package(Eigen3 REQUIRED NO_MODULE)
add_executable(answers answers.cpp)
target_link_libraries(answers PRIVATE fairlink::fairlink Eigen3::Eigen)
