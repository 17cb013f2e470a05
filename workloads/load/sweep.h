// Expands experiments into cases: each algorithm, with each entry of `together`, with every
// combination of the lists.
#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "workloads/load/contenders.h"
#include "workloads/load/read_tables.h"
#include "workloads/load/selector.h"

namespace joinbench::workloads {

inline constexpr size_t kMaxCases = 10'000;

struct Sweep {
  std::vector<Case> cases;     // those that share tables are adjacent
  std::vector<Values> values;  // by case, if the experiment has claims
};

class Sweeper {
 public:
  Sweeper(CsvFiles& files, Contenders contenders, double scale)
      : files_(files), contenders_(std::move(contenders)), scale_(scale) {}

  // `line` is the experiment's. Throws LineError.
  Sweep expand(const std::string& experiment, const Settings& settings, size_t line);

 private:
  CsvFiles& files_;
  Contenders contenders_;
  double scale_;
  size_t points_ = 0;  // of all experiments so far
  size_t cases_ = 0;   // each join of a batch counts as one
};

// The case at one point of a sweep.

// Nothing where a sweep over kinds reaches one that the algorithm does not offer. Throws LineError.
std::optional<Case> read_case(Point& point, CsvFiles& files, const std::string& experiment,
                              const Contender& contender);

}  // namespace joinbench::workloads
