// Whether a result file may be contributed. `check` is the gate, and `run` ends with its answer.
#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

namespace joinbench::bench {

// Each list holds sentences that do not name the file.
struct Fitness {
  std::string device;                 // its label
  std::vector<std::string> problems;  // any of these keeps it out
  std::vector<std::string> flaws;     // it is honest, but few would contribute it on purpose
  std::vector<std::string> remarks;   // on single cases, which every view marks
  bool is_of_suite = true;            // and not of its user's own workload
};

// Throws UsageError if it is neither a result file nor a probe file.
Fitness judge_fitness(const std::filesystem::path& file);

// For the screen: whether these results are fit, and how to contribute them or why not.
// Empty for a user's own workload, which nobody else could repeat.
std::string contribution_text(std::span<const Fitness> results);

}  // namespace joinbench::bench
