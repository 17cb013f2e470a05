# Run as a script at every build: writes OUTPUT, which defines bench/results/version.h. The file is
# only touched when it changes, so nothing is rebuilt in vain.
set(commit "")
if(EXISTS ${SOURCE_DIR}/.git)
  execute_process(COMMAND git rev-parse --short=12 HEAD WORKING_DIRECTORY ${SOURCE_DIR}
    OUTPUT_VARIABLE commit OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  # New results and prose do not change the program.
  execute_process(
    COMMAND git --no-optional-locks status --porcelain -- CMakeLists.txt io joins workloads bench
    WORKING_DIRECTORY ${SOURCE_DIR} OUTPUT_VARIABLE edits ERROR_QUIET)
  if(commit AND edits)
    string(APPEND commit "-dirty")
  endif()
endif()

file(CONFIGURE OUTPUT ${OUTPUT} @ONLY CONTENT [[
#include "bench/results/version.h"

const joinbench::bench::BuildInfo& joinbench::bench::build_info() {
  static constexpr BuildInfo kInfo{"@VERSION@", "@commit@", "@COMPILER@", "@TYPE@"};
  return kInfo;
}
]])
