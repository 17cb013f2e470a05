# A project of its own, built against an installed joinbench. See docs/install.md.
cmake_minimum_required(VERSION 3.22)
project(my_joinbench LANGUAGES CXX)

# Unoptimised, the algorithm would race optimised ones.
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(joinbench REQUIRED)
add_executable(my-joinbench sorted_block_loop.cc)
target_link_libraries(my-joinbench PRIVATE joinbench::bench)
