// Which build this is. tools/cmake/version.cmake writes the definition at every build.
#pragma once

namespace joinbench::bench {

struct BuildInfo {
  const char* version;   // "0.1.0"
  const char* commit;    // "1627d4b3a0c9", with "-dirty" after local edits; empty if unknown
  const char* compiler;  // "GNU 12.2.0"
  const char* type;      // "Release", and any sanitizers
};

const BuildInfo& build_info();

}  // namespace joinbench::bench
