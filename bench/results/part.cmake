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
