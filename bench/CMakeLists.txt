include(${PROJECT_SOURCE_DIR}/tools/cmake/embed.cmake)

set(by_folder .)
set(common_headers <nlohmann/json.hpp> ${PROJECT_SOURCE_DIR}/workloads/workload.h)
joinbench_layer(bench joinbench_workloads benchmark::benchmark nlohmann_json::nlohmann_json)
joinbench_optimise_less(joinbench_bench commands database output results run summary views)

# GCC 12 takes a write through a pointer to a member for one past the object's first member.
target_compile_options(joinbench_bench PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-stringop-overflow>)

add_executable(joinbench main.cc)
target_link_libraries(joinbench PRIVATE joinbench_bench)
joinbench_warnings(joinbench)

if(TARGET bench_test)
  add_dependencies(bench_test joinbench)
endif()
if(TARGET joinbench_bench_testing)
  target_compile_definitions(joinbench_bench_testing PUBLIC
    JOINBENCH_PROGRAM="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/joinbench")
endif()

set(version_source ${CMAKE_CURRENT_BINARY_DIR}/version.cc)
string(STRIP "${CMAKE_BUILD_TYPE} ${JOINBENCH_SANITIZE}" build_type)
add_custom_target(joinbench_version BYPRODUCTS ${version_source} VERBATIM
  COMMENT "Reading the commit"
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=${version_source} -DSOURCE_DIR=${PROJECT_SOURCE_DIR}
    -DVERSION=${PROJECT_VERSION} -DTYPE=${build_type}
    "-DCOMPILER=${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}"
    -P ${PROJECT_SOURCE_DIR}/tools/cmake/version.cmake)
add_dependencies(joinbench_bench joinbench_version)
target_sources(joinbench_bench PRIVATE ${version_source})

# The parser is a large header library that runs once: optimising it only slows the build.
set_source_files_properties(program.cc PROPERTIES COMPILE_OPTIONS -O0)

find_path(RAPIDJSON_INCLUDE_DIR rapidjson/schema.h REQUIRED)
target_include_directories(joinbench_bench SYSTEM PRIVATE ${RAPIDJSON_INCLUDE_DIR})
joinbench_embed(joinbench_bench joinbench::bench::schema_files
  ${PROJECT_SOURCE_DIR}/results/schema.json)

# RapidJSON 1.1.0, as in Debian 12, has a fault in a member that nothing uses. Clang 19 finds it
# unless templates are parsed only when they are used.
if(CMAKE_CXX_COMPILER_ID STREQUAL Clang AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 19)
  set_source_files_properties(results/schema.cc PROPERTIES
    COMPILE_OPTIONS "-fdelayed-template-parsing;-Wno-delayed-template-parsing-in-cxx20")
endif()

find_file(JOINBENCH_CHART_JS NAMES chart.min.js Chart.min.js REQUIRED
  PATHS /usr/share/javascript/chart.js /usr/share/nodejs/chart.js/dist NO_CMAKE_FIND_ROOT_PATH
  DOC "Chart.js 3 or later, minified, to be inlined in reports")
joinbench_embed(joinbench_bench joinbench::bench::chart_library ${JOINBENCH_CHART_JS})

joinbench_embed(joinbench_bench joinbench::bench::drive_files device/drives.yaml)

file(GLOB page_files CONFIGURE_DEPENDS views/page/*.html views/page/*.css views/page/*.js)
joinbench_embed(joinbench_bench joinbench::bench::page_files ${page_files})

# A precompiled header fits only the options that it was made with.
get_target_property(sources joinbench_bench SOURCES)
foreach(source IN LISTS sources)
  get_source_file_property(own_options ${source} COMPILE_OPTIONS)
  if(own_options)
    set_source_files_properties(${source} PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
  endif()
endforeach()
