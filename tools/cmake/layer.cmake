# joinbench_layer(NAME LINK...) builds the current folder, sorting its files by their names:
#   *_test.cc     the program NAME_test, registered with CTest
#   testing/*.cc  the library joinbench_NAME_testing, for this layer's tests and later layers'
#   *_fuzz.cc and main.cc are left to the caller
#   the rest      the library joinbench_NAME
# The caller may name the large headers that most of its files use in `common_headers`, and sets
# `by_folder` to a pattern for the sources of joinbench_compile_by_folder.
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
    elseif(NOT path MATCHES "(_fuzz|^main)\\.cc$")
      list(APPEND sources ${path})
    endif()
  endforeach()
  # A compiler cache may hand out another checkout's precompiled header, whose `#pragma once` would
  # not hold for this one's files.
  if(CMAKE_CXX_COMPILER_LAUNCHER)
    set(common_headers "")
  endif()
  add_library(joinbench_${name} STATIC ${sources})
  joinbench_precompile(joinbench_${name} ${common_headers})
  list(FILTER sources INCLUDE REGEX "${by_folder}")
  joinbench_compile_by_folder(joinbench_${name} ${sources})
  target_link_libraries(joinbench_${name} PUBLIC ${ARGN})
  target_compile_features(joinbench_${name} PUBLIC cxx_std_20)
  target_include_directories(joinbench_${name} PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/joinbench>)
  joinbench_warnings(joinbench_${name})
  if(JOINBENCH_TESTS)
    joinbench_test_layer(${name})
  endif()
endfunction()

# Takes `support` and `tests` from joinbench_layer. Test code is optimised little or not at all,
# which halves the time to build it.
function(joinbench_test_layer name)
  if(support)
    get_property(support_libraries GLOBAL PROPERTY JOINBENCH_SUPPORT)
    add_library(joinbench_${name}_testing STATIC ${support})
    target_link_libraries(joinbench_${name}_testing PUBLIC
      ${support_libraries} joinbench_${name} GTest::gmock SQLite::SQLite3)
    target_compile_options(joinbench_${name}_testing PRIVATE -O1)
    set_target_properties(joinbench_${name}_testing PROPERTIES UNITY_BUILD ${JOINBENCH_UNITY_TESTS})
    set_property(GLOBAL APPEND PROPERTY JOINBENCH_SUPPORT joinbench_${name}_testing)
  endif()
  if(tests)
    get_property(support_libraries GLOBAL PROPERTY JOINBENCH_SUPPORT)
    add_executable(${name}_test)
    joinbench_add_tests(${name}_test ${tests})
    target_compile_options(${name}_test PRIVATE -O0)
    joinbench_precompile(${name}_test <gmock/gmock.h> ${common_headers})
    target_link_libraries(${name}_test PRIVATE
      ${support_libraries} joinbench_${name} GTest::gmock_main ${RAPIDCHECK_LIBRARY})
    target_compile_definitions(${name}_test PRIVATE JOINBENCH_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
    include(GoogleTest)
    gtest_discover_tests(${name}_test DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
      WORKING_DIRECTORY ${PROJECT_BINARY_DIR} PROPERTIES TIMEOUT 600 LABELS ${name})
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

# For folders, compiled as one, in which no timed join spends its time. This shortens their build by
# a fifth. Below -O1, the linker could give the joins their slow copy of a template.
function(joinbench_optimise_less target)
  foreach(folder IN LISTS ARGN)
    set_source_files_properties(
      ${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/${target}.dir/Unity/unity_top_${folder}_cxx.cxx
      PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
  endforeach()
endfunction()

# With JOINBENCH_UNITY_TESTS, several test files are compiled as one. So that their private names
# need not differ, each is copied with a name for its anonymous namespace. A file that has code
# after that namespace stays apart.
function(joinbench_add_tests target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${JOINBENCH_UNITY_TESTS}
    UNITY_BUILD_BATCH_SIZE 10)
  foreach(test IN LISTS ARGN)
    set(source ${CMAKE_CURRENT_SOURCE_DIR}/${test})
    file(READ ${source} text)
    if(JOINBENCH_UNITY_TESTS AND text MATCHES "\n}  // namespace\n}[^\n]*\n$")
      set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
      string(MAKE_C_IDENTIFIER ${test} name)
      string(REPLACE "\nnamespace {\n" "\nnamespace ${name} {\n" text "${text}")
      set(text "#line 1 \"${source}\"\n${text}")
      set(source ${CMAKE_CURRENT_BINARY_DIR}/tests/${name}.cc)
      file(CONFIGURE OUTPUT ${source} CONTENT "@text@" @ONLY)
    else()
      set_source_files_properties(${source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
    endif()
    target_sources(${target} PRIVATE ${source})
  endforeach()
endfunction()

# Headers take most of the time to compile. Precompiled, they can hide a missing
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
