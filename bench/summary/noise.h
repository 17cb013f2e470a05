// How noisy a run was, and whether the rule could be fooled by that.
#pragma once

#include <optional>
#include <vector>

#include "bench/results/run.h"
#include "bench/summary/rule.h"

namespace joinbench::bench {

// By what share a time varied from round to round: the median of the cases' standard deviations.
// Absent if no case was repeated.
std::optional<double> noise_of(const Run& run);

// Two entries that did the same work side by side, so that any gap between them is noise.
struct ControlOutcome {
  const Case* original;
  Control twin;
  Ratio ratio;  // of the twin to the original
};

// Each `auto` that ran the very plan of another case, or else the case that was entered twice.
std::vector<ControlOutcome> judge_controls(const Run& run);

}  // namespace joinbench::bench
