# The tests of the timing models, and of the probe on them. They need neither FUSE nor root. The
# script builds the server.
file(GLOB sources CONFIGURE_DEPENDS model/*.cc)
add_executable(spindle_test ${sources} probe_test.cc)
set_target_properties(spindle_test PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
list(FILTER sources EXCLUDE REGEX "_test\\.cc$")
set_source_files_properties(${sources} PROPERTIES UNITY_GROUP model)
target_compile_options(spindle_test PRIVATE -O1)
target_compile_definitions(spindle_test PRIVATE
  DRIVES_FILE="${PROJECT_SOURCE_DIR}/bench/device/drives.yaml")
target_link_libraries(spindle_test PRIVATE joinbench_bench GTest::gmock_main)
joinbench_warnings(spindle_test)
add_test(NAME Tools.SpindleModels COMMAND spindle_test)
set_tests_properties(Tools.SpindleModels PROPERTIES LABELS tools TIMEOUT 600)
