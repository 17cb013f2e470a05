# What `cmake --install` and `cpack` deliver: the program and its manuals, and the libraries as the
# CMake package "joinbench", for programs that bring an algorithm of their own.
include(CMakePackageConfigHelpers)

# The suites, the recipes and the schema are built into the program. These copies are for reading.
install(TARGETS joinbench)
install(DIRECTORY workloads/recipes workloads/suites DESTINATION ${CMAKE_INSTALL_DATADIR}/joinbench)
install(FILES results/schema.json DESTINATION ${CMAKE_INSTALL_DATADIR}/joinbench)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md CHANGELOG.md TYPE DOC OPTIONAL)
install(FILES results/README.md DESTINATION ${CMAKE_INSTALL_DOCDIR}/results)

# Installs the output of `joinbench help TOPIC`. That runs at install time, so that building the
# program alone is enough.
function(joinbench_install_help topic name destination)
  set(file ${PROJECT_BINARY_DIR}/manual/${name})
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/manual)
  install(CODE "execute_process(COMMAND \"$<TARGET_FILE:joinbench>\" help ${topic}
    OUTPUT_FILE \"${file}\" COMMAND_ERROR_IS_FATAL ANY)")
  install(FILES ${file} DESTINATION ${destination})
endfunction()

joinbench_install_help(man joinbench.1 ${CMAKE_INSTALL_MANDIR}/man1)
joinbench_install_help(bash joinbench ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
joinbench_install_help(zsh _joinbench ${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions)

# The headers that a program starts at. They are installed with all that they include.
set(headers
  # To use the device
  io/error.h io/reader.h io/runtime.h io/writer.h
  # To join tables
  joins/execute.h joins/rows/row_builder.h joins/rows/table_builder.h
  # To write an algorithm, and to benchmark it
  joins/core/join.h joins/core/scan.h joins/cost/estimate.h joins/parts/row_store.h bench/program.h)
while(headers)
  list(POP_FRONT headers header)
  if(NOT header IN_LIST installed_headers)
    list(APPEND installed_headers ${header})
    get_filename_component(folder ${header} DIRECTORY)
    install(FILES ${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/joinbench/${folder})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${header})
    file(STRINGS ${header} includes REGEX "^#include \"")
    list(TRANSFORM includes REPLACE "^#include \"(.*)\".*" "\\1")
    list(APPEND headers ${includes})
  endif()
endwhile()

foreach(layer io joins workloads bench)
  set_target_properties(joinbench_${layer} PROPERTIES EXPORT_NAME ${layer})
  install(TARGETS joinbench_${layer} EXPORT joinbench-targets)
endforeach()
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/joinbench)
install(EXPORT joinbench-targets NAMESPACE joinbench:: DESTINATION ${package_folder})
write_basic_package_version_file(joinbench-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES tools/cmake/joinbench-config.cmake
  ${PROJECT_BINARY_DIR}/joinbench-config-version.cmake DESTINATION ${package_folder})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The joinbench project")
set(CPACK_PACKAGE_DESCRIPTION
  "Runs the classic sort, hash, index and nested-loop joins through io_uring
within a memory budget, verifies every answer, and compares devices.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION database)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# Only a program that links the libraries needs these.
string(JOIN ", " CPACK_DEBIAN_PACKAGE_SUGGESTS cmake pkg-config libbenchmark-dev libfmt-dev
  libhwloc-dev liblz4-dev liburing-dev libxxhash-dev libyaml-cpp-dev libzstd-dev
  nlohmann-json3-dev zlib1g-dev)
include(CPack)

# The installed product and the tools are tested by scripts, which a sanitizer would add nothing to.
function(joinbench_script_test name script)
  add_test(NAME ${name} COMMAND ${PROJECT_SOURCE_DIR}/${script} ${ARGN})
  set_tests_properties(${name} PROPERTIES LABELS tools SKIP_RETURN_CODE 77 TIMEOUT 600)
endfunction()

if(JOINBENCH_TESTS AND NOT JOINBENCH_SANITIZE)
  joinbench_script_test(Tools.PackageAndOwnAlgorithm tools/own-algorithm/test ${PROJECT_BINARY_DIR})
  add_test(NAME Tools.Checks COMMAND python3 -m checks.check_test $<TARGET_FILE:joinbench>)
  set_tests_properties(Tools.Checks PROPERTIES LABELS tools TIMEOUT 600
    ENVIRONMENT PYTHONPATH=${PROJECT_SOURCE_DIR}/tools)
  joinbench_script_test(Tools.Spindle tools/spindle/test)

  # Only Debian's packages give a bundle its notices.
  find_program(DPKG_QUERY dpkg-query)
  if(DPKG_QUERY)
    set(bundle ${PROJECT_BINARY_DIR}/test-bundle.tar.gz)
    joinbench_script_test(Tools.MakeBundle tools/bundle --program $<TARGET_FILE:joinbench>
      ${bundle})
    joinbench_script_test(Tools.Bundle tools/rig tour ${bundle})
    joinbench_script_test(Tools.Fleet tools/fleet/test $<TARGET_FILE:joinbench> ${bundle})
    set_tests_properties(Tools.MakeBundle PROPERTIES FIXTURES_SETUP bundle)
    set_tests_properties(Tools.Bundle Tools.Fleet PROPERTIES FIXTURES_REQUIRED bundle)
  endif()
endif()
