cmake_minimum_required(VERSION 3.22)
project(joinbench VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Benchmarks larger-than-memory joins on real disks")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2")
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

option(JOINBENCH_TESTS "Build the tests, if their libraries are there" ON)
option(JOINBENCH_WERROR "Treat warnings as errors" OFF)
option(JOINBENCH_UNITY_TESTS "Compile test files together, which shortens a first build" OFF)
set(JOINBENCH_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")
set(JOINBENCH_TESTS_NAMED "" CACHE STRING "Build only the test files that match this pattern")

if(JOINBENCH_SANITIZE)
  add_compile_options(-fsanitize=${JOINBENCH_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${JOINBENCH_SANITIZE})
endif()

include(GNUInstallDirs)
include(tools/cmake/dependencies.cmake)
include(tools/cmake/layer.cmake)

add_subdirectory(io)
add_subdirectory(joins)
add_subdirectory(workloads)
add_subdirectory(bench)
if(JOINBENCH_TESTS AND NOT JOINBENCH_SANITIZE)
  add_subdirectory(tools/spindle)
endif()

include(tools/cmake/install.cmake OPTIONAL)
