// What a join has to say of itself, beside its rows.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace joinbench::joins {

struct JoinReport {
  std::string algorithm;  // the one that ran, which `auto` chooses
  std::optional<double> first_row_seconds = {};
  std::map<std::string, double> counters = {};    // such as "runs"; docs/algorithms.md lists them
  std::map<std::string, std::string> notes = {};  // such as "planner_choice"
  std::vector<std::string> warnings = {};         // for the user
};

}  // namespace joinbench::joins
