# Programs written against release 0.1, which every later install must build and run. example/ is
# that release's own-algorithm example, unchanged.
cmake_minimum_required(VERSION 3.22)
project(released LANGUAGES CXX)

find_package(joinbench 0.1 REQUIRED)
add_subdirectory(example)
add_library(names OBJECT names.cc)
target_link_libraries(names PRIVATE joinbench::joins)
