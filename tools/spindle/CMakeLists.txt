# The tests of the timing models, and of the probe on them. They need neither FUSE nor root. The
# script builds the server.
file(GLOB sources CONFIGURE_DEPENDS model/*.cc)
add_executable(spindle_test ${sources} probe_test.cc)
target_compile_options(spindle_test PRIVATE -O1)
target_link_libraries(spindle_test PRIVATE joinbench_bench GTest::gmock_main)
joinbench_warnings(spindle_test)
add_test(NAME Tools.SpindleModels COMMAND spindle_test)
set_tests_properties(Tools.SpindleModels PROPERTIES LABELS tools TIMEOUT 600)
