// What a run will spend on evidence beyond its cases' first rounds: the control, and the budget.
#pragma once

#include <optional>

#include "bench/run/plan.h"
#include "bench/run/record.h"

namespace joinbench::bench {

// Sets the budget, the control and the count of comparisons. The run has its forecasts, and no
// budget is set if every case has fixed repetitions.
void plan_effort(RunRecord& run);

// How often the control's twin is still to run in the first rounds.
size_t control_joins_left(const RunRecord& run);
// Of all the first rounds that are still to run, the control's included.
Cost first_rounds_cost(RunRecord& run);
// The most that further rounds can add: what is left of the budget, and what it could write.
Cost further_rounds_cost(const RunRecord& run);

}  // namespace joinbench::bench
