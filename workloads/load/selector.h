// Picks cases of an experiment by their algorithm and settings, as a claim names them.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "workloads/load/point.h"

namespace joinbench::workloads {

// By key, with "algorithm" among them. Values are as the file wrote them, so that a selector finds
// the same cases at any --scale. A case has several for a key if a small scale made them one.
using Values = std::map<std::string, std::vector<std::string>>;

// Adds the settings that the case heeds, and the options that it leaves at their defaults.
void add_values(Values& values, const Case& a_case, const Point& point);

class Selector {
 public:
  // An algorithm's name, or a map of settings. `cases` are those of the experiment: a key or value
  // that none of them has is refused with a LineError.
  Selector(const Node& node, std::span<const Values> cases);

  bool names(const std::string& key) const { return wanted_.contains(key); }
  // The case has one of the values wanted for each key.
  bool selects(const Values& a_case) const;
  // The same, but for the keys that the case does not heed.
  bool admits(const Values& a_case) const;

 private:
  void want(const std::string& key, const Node& entry, std::span<const Values> cases);

  Values wanted_;
};

}  // namespace joinbench::workloads
