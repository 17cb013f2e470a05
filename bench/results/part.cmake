find_path(RAPIDJSON_INCLUDE_DIR rapidjson/schema.h REQUIRED)
target_include_directories(joinbench_bench SYSTEM PRIVATE ${RAPIDJSON_INCLUDE_DIR})
joinbench_embed(joinbench_bench joinbench::bench::schema_files
  ${PROJECT_SOURCE_DIR}/results/schema.json)
