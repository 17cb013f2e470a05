// Tallies over many summaries: where an algorithm won, and how whole runs rank.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <utility>

#include "bench/summary/summary.h"

namespace joinbench::bench {

// Of the settings in which another algorithm was measured too. It stands there with its best form.
struct WinRecord {
  size_t won = 0;
  size_t level = 0;
  size_t lost = 0;
  size_t undecided = 0;
  std::set<std::string> experiments_won;
};

// By whether the device is emulated, so that measured ones come first, and then by its name.
std::map<std::pair<bool, std::string>, WinRecord> win_records(std::span<const Summary> summaries,
                                                              const std::string& algorithm);

// For summaries of one run each, with one fingerprint: the geometric mean of a run's best times,
// over the least such mean. It covers the settings that most of the runs have, and a run that
// lacks one of those gets none.
std::vector<std::optional<double>> relative_times(std::span<const Summary* const> alike);

}  // namespace joinbench::bench
