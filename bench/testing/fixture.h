// Made-up result files, for tests of the commands that read them.
#pragma once

#include <string>
#include <vector>

#include <nlohmann/json.hpp>

namespace joinbench::bench {

// A valid result of the workload "demo", whose one experiment is "sweep".
class Fixture {
 public:
  explicit Fixture(const std::string& label, const std::string& provenance = "measured");

  // Adds an entry for each time, and returns the first. `extra` is a further parameter's name and
  // value.
  nlohmann::ordered_json& timed(const std::string& algorithm, int memory_mib,
                                const std::vector<double>& seconds,
                                const std::pair<std::string, int>& extra = {});
  nlohmann::ordered_json& unfinished(const std::string& algorithm, int memory_mib,
                                     const std::string& status);
  // Puts all cases in one group, with their repetitions in rounds 1, 2, 3...
  void number_rounds();

  nlohmann::ordered_json document;
};

}  // namespace joinbench::bench
