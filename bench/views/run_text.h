// One run in full detail.
#pragma once

#include <span>
#include <string>

#include "bench/summary/comparison.h"

namespace joinbench::bench {

// For the comparison's run at `position`: a table for each experiment, with the repetition of
// median time standing for its case.
std::string run_tables(const Comparison& comparison, size_t position);

// One line for each timed join, under a header.
std::string repetitions_csv(std::span<const Run> runs);

}  // namespace joinbench::bench
