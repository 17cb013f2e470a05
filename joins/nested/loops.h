// The three nested loops: the smaller input is the outer one, and the rest is
// block_join in one of its styles.
#pragma once

#include "joins/core/join.h"
#include "joins/cost/estimate.h"
#include "joins/parts/block_join.h"

namespace joinbench::joins {

void run_loops(Join& join, BlockPlan::Style style);
void estimate_loops(const Plan& plan, BlockPlan::Style style, Estimate& estimate);

}  // namespace joinbench::joins
