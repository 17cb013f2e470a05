// A run for a person to read: what it found, or what it would cost.
#pragma once

#include <string>

#include "bench/results/comparison.h"
#include "bench/run/plan.h"
#include "bench/run/record.h"

namespace joinbench::bench {

// A table for each experiment, with the repetition of median time standing for its case. The
// verdicts are those of the comparison's run at `position`, which was loaded from this run's
// result.
std::string summary_text(const RunRecord& run, const Comparison& comparison, size_t position);

// One line for each timed join, under a header.
std::string summary_csv(std::span<const RunRecord* const> runs);

// The time, the bytes written and the space, in one line. The run has its forecasts.
std::string cost_sentence(RunRecord& run);

// For --dry-run. The run has its forecasts.
std::string forecast_text(RunRecord& run, const Cost& probing);

}  // namespace joinbench::bench
