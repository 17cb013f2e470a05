// Runs or prices a plan's algorithm, on whole rows or, under late materialization, on keys and RIDs
// with a fetch of the rows at the end.
#pragma once

#include "joins/core/join.h"
#include "joins/cost/estimate.h"

namespace joinbench::joins {

void run_algorithm(io::Runtime& runtime, const Plan& plan, io::Space& spill, Sink& sink,
                   JoinReport& report);
void estimate_algorithm(const Plan& plan, Estimate& estimate);

}  // namespace joinbench::joins
