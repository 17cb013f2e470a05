// Results for spreadsheets: plain numbers, and an empty cell for what is unknown.
#pragma once

#include <span>
#include <string>

#include "bench/summary/summary.h"

namespace joinbench::bench {

// One row for each case, setting and run.
std::string summaries_as_csv(std::span<const Summary> summaries);

// One row for each timed join.
std::string repetitions_csv(std::span<const Run> runs);

}  // namespace joinbench::bench
