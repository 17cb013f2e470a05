set(by_folder .)
joinbench_layer(workloads joinbench_joins yaml-cpp ZLIB::ZLIB)

include(${PROJECT_SOURCE_DIR}/tools/cmake/embed.cmake)
file(GLOB suites CONFIGURE_DEPENDS suites/*.yaml)
joinbench_embed(joinbench_workloads joinbench::workloads::suite_files ${suites})
file(GLOB recipes CONFIGURE_DEPENDS recipes/*.yaml)
joinbench_embed(joinbench_workloads joinbench::workloads::recipe_files ${recipes})

joinbench_optimise_less(joinbench_workloads load)

# To fuzz the parsers:
#   CXX=clang++ cmake -S . -B build-fuzz -DJOINBENCH_FUZZ=ON -DJOINBENCH_TESTS=OFF \
#     -DJOINBENCH_SANITIZE=address,undefined
#   cmake --build build-fuzz --target fuzzers
#   mkdir -p build-fuzz/corpus
#   build-fuzz/workload_fuzz -max_total_time=300 build-fuzz/corpus workloads/suites
#   build-fuzz/csv_fuzz -max_total_time=300    # and values_fuzz
option(JOINBENCH_FUZZ "Build a libFuzzer program for each parser; needs clang" OFF)
if(JOINBENCH_FUZZ)
  foreach(layer io workloads)
    target_compile_options(joinbench_${layer} PRIVATE -fsanitize=fuzzer-no-link)
    target_link_options(joinbench_${layer} INTERFACE -fsanitize=fuzzer-no-link)
  endforeach()
  add_custom_target(fuzzers)
  file(GLOB_RECURSE fuzzers CONFIGURE_DEPENDS *_fuzz.cc)
  foreach(source IN LISTS fuzzers)
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    target_compile_options(${name} PRIVATE -fsanitize=fuzzer)
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
    target_link_libraries(${name} PRIVATE joinbench_workloads)
    add_dependencies(fuzzers ${name})
  endforeach()
endif()
