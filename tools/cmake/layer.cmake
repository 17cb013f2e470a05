# joinbench_layer(NAME LINK...) builds the current folder, sorting its files by their names:
#   *_test.cc     the program NAME_test, registered with CTest
#   testing/*.cc  the library joinbench_NAME_testing, for this layer's tests and later layers'
#   *_bench.cc    the program NAME_microbench
#   *_fuzz.cc and main.cc are left to the caller
#   the rest      the library joinbench_NAME
# The caller may name the large library headers that most of its files use in `library_headers`,
# and sets `by_folder` to a pattern for the sources of joinbench_compile_by_folder.
function(joinbench_layer name)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS *.cc)
  foreach(file IN LISTS files)
    file(RELATIVE_PATH path ${CMAKE_CURRENT_SOURCE_DIR} ${file})
    if(path MATCHES "_test\\.cc$")
      file(READ ${file} text)
      if(text MATCHES "${JOINBENCH_TESTS_NAMED}")
        list(APPEND tests ${path})
      endif()
    elseif(path MATCHES "(^|/)testing/")
      list(APPEND support ${path})
    elseif(path MATCHES "_bench\\.cc$")
      list(APPEND benchmarks ${path})
    elseif(NOT path MATCHES "(_fuzz|^main)\\.cc$")
      list(APPEND sources ${path})
    endif()
  endforeach()
  add_library(joinbench_${name} STATIC ${sources})
  joinbench_precompile(joinbench_${name} ${library_headers})
  list(FILTER sources INCLUDE REGEX "${by_folder}")
  joinbench_compile_by_folder(joinbench_${name} ${sources})
  target_link_libraries(joinbench_${name} PUBLIC ${ARGN})
  target_compile_features(joinbench_${name} PUBLIC cxx_std_20)
  target_include_directories(joinbench_${name} PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/joinbench>)
  joinbench_warnings(joinbench_${name})
  if(NOT JOINBENCH_TESTS)
    return()
  endif()

  # Test code is optimised little or not at all, which halves the time to build it.
  if(support)
    get_property(support_libraries GLOBAL PROPERTY JOINBENCH_SUPPORT)
    add_library(joinbench_${name}_testing STATIC ${support})
    target_link_libraries(joinbench_${name}_testing PUBLIC
      ${support_libraries} joinbench_${name} GTest::gmock SQLite::SQLite3)
    target_compile_options(joinbench_${name}_testing PRIVATE -O1)
    set_property(GLOBAL APPEND PROPERTY JOINBENCH_SUPPORT joinbench_${name}_testing)
  endif()
  if(tests)
    get_property(support_libraries GLOBAL PROPERTY JOINBENCH_SUPPORT)
    add_executable(${name}_test ${tests})
    target_compile_options(${name}_test PRIVATE -O0)
    joinbench_precompile(${name}_test <gmock/gmock.h> ${library_headers})
    target_link_libraries(${name}_test PRIVATE
      ${support_libraries} joinbench_${name} GTest::gmock_main ${RAPIDCHECK_LIBRARY})
    target_compile_definitions(${name}_test PRIVATE JOINBENCH_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
    include(GoogleTest)
    gtest_discover_tests(${name}_test DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
      WORKING_DIRECTORY ${PROJECT_BINARY_DIR} PROPERTIES TIMEOUT 600 LABELS ${name})
  endif()
  if(benchmarks)
    add_executable(${name}_microbench ${benchmarks})
    target_link_libraries(${name}_microbench PRIVATE joinbench_${name} benchmark::benchmark_main)
  endif()
endfunction()

# Each file would instantiate the same templates of the libraries again, which is most of its time.
# So the files of a folder are compiled as one, and their private names must differ. A file with
# options of its own stays apart. So does the code of a timed join, lest its speed depend on how
# much else the compiler sees.
function(joinbench_compile_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS ARGN)
    get_filename_component(folder ${source} DIRECTORY)
    string(MAKE_C_IDENTIFIER "top/${folder}" group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

# Library headers take most of the time to compile. Precompiled, they can hide a missing
# include; to look for one, pass -DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON.
function(joinbench_precompile target)
  target_precompile_headers(${target} PRIVATE <algorithm> <array> <atomic> <chrono> <cmath>
    <filesystem> <functional> <map> <memory> <mutex> <optional> <span> <string> <thread> <vector>
    <fmt/format.h> ${ARGN})
endfunction()

function(joinbench_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wno-missing-field-initializers
    $<$<BOOL:${JOINBENCH_WERROR}>:-Werror>
    # GCC 12 reports overlaps that do not exist inside std::string (GCC bug 105329).
    $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
endfunction()
