// Prices plans, and orders them by their price.
#pragma once

#include <memory>
#include <vector>

#include "joins/core/plan.h"
#include "joins/cost/prediction.h"

namespace joinbench::joins {

// The plan must be feasible, and its algorithm must have an estimate.
Prediction price(const Plan& plan);

struct PricedPlan {
  const Algorithm* algorithm;  // in the registry
  std::unique_ptr<const Plan> plan;
  Prediction prediction;
};

// As rank_algorithms, with the plans that were priced, ready to run.
std::vector<PricedPlan> rank_plans(const JoinSpec& spec, Resources resources, bool assume_indexes);

// Of the whole result, if it is written to the device.
TableInfo describe_output(const Plan& plan);

}  // namespace joinbench::joins
