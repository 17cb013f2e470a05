# find_package(joinbench) gives joinbench::io, joinbench::joins and, for run_program,
# joinbench::bench. They are static libraries, so their dependencies are needed too.
include(CMakeFindDependencyMacro)
find_dependency(Threads)
find_dependency(PkgConfig)
pkg_check_modules(uring REQUIRED QUIET IMPORTED_TARGET liburing)
pkg_check_modules(hwloc REQUIRED QUIET IMPORTED_TARGET hwloc)
pkg_check_modules(xxhash REQUIRED QUIET IMPORTED_TARGET libxxhash)
pkg_check_modules(lz4 REQUIRED QUIET IMPORTED_TARGET liblz4)
pkg_check_modules(zstd REQUIRED QUIET IMPORTED_TARGET libzstd)
find_dependency(fmt)
find_dependency(yaml-cpp)
find_dependency(ZLIB)
find_dependency(benchmark)
find_dependency(nlohmann_json)

include(${CMAKE_CURRENT_LIST_DIR}/joinbench-targets.cmake)
