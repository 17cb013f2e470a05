# Every dependency is a distribution package; tools/packages.txt names them.
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(uring REQUIRED IMPORTED_TARGET liburing)
pkg_check_modules(hwloc REQUIRED IMPORTED_TARGET hwloc)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)
find_package(fmt REQUIRED)
find_package(yaml-cpp REQUIRED)
find_package(ZLIB REQUIRED)
find_package(benchmark REQUIRED)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

# Clang 19 blames us for a deprecated call inside libstdc++ 12's stable_sort. GCC still reports
# such calls of our own.
add_compile_options($<$<CXX_COMPILER_ID:Clang>:-Wno-deprecated-declarations>)

if(JOINBENCH_TESTS)
  find_package(GTest QUIET)
  find_package(SQLite3 QUIET)
  find_library(RAPIDCHECK_LIBRARY rapidcheck)
  if(GTest_FOUND AND SQLite3_FOUND AND RAPIDCHECK_LIBRARY)
    enable_testing()
  else()
    message(STATUS "No tests: they need GoogleTest, RapidCheck and SQLite")
    set(JOINBENCH_TESTS OFF)
  endif()
endif()
