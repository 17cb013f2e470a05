// Lets the cost model correct a planner's formula.
#pragma once

#include <functional>

#include "joins/cost/estimate.h"

namespace joinbench::joins {

// The value from `least` to `most` with the fewest `seconds`. That of the formula stays unless
// another promises clearly fewer, since the model is no guide where the time hardly changes.
size_t cheapest(size_t by_formula, size_t least, size_t most,
                const std::function<double(size_t)>& seconds);

// For an algorithm that keeps what it spills in its spare memory: how much to work in. `describe`
// lists its steps for a plan and a working memory. The plan is as the planner believes it to be.
using DescribeWork = std::function<void(const Plan&, size_t working_bytes, Estimate&)>;
size_t cheapest_working_bytes(const Plan& plan, double by_formula_bytes,
                              const DescribeWork& describe);

}  // namespace joinbench::joins
