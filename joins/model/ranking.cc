#include "joins/model/ranking.h"

#include <algorithm>

#include "joins/materialize/materialize.h"

namespace joinbench::joins {
namespace {

bool has_indexes(const Algorithm& algorithm, const JoinSpec& spec) {
  return (algorithm.indexes == Indexes::kNone || spec.right.index) &&
         (algorithm.indexes != Indexes::kBoth || spec.left.index);
}

}  // namespace

Prediction price(const Plan& plan) {
  Estimate estimate(plan);
  estimate_algorithm(plan, estimate);
  if (plan.options.output != OutputMode::kDevice) return estimate.total();

  const TableInfo result = describe_output(plan);
  const io::Shape shape = plan.sink_shape(result.layout);
  estimate.step()
      .write(bytes_in(result), shape, bytes_in(result) / static_cast<double>(shape.request_bytes))
      .compute(estimate.spill_seconds(result));
  Prediction prediction = estimate.total();
  prediction.peak_spill_bytes += result.bytes();
  return prediction;
}

std::vector<PricedPlan> rank_plans(const JoinSpec& spec, Resources resources, bool assume_indexes) {
  std::vector<PricedPlan> ranking;
  for (const Algorithm* algorithm : algorithms()) {
    if (algorithm->estimate == nullptr || !(assume_indexes || has_indexes(*algorithm, spec)))
      continue;
    auto plan = std::make_unique<const Plan>(*algorithm, spec, resources);
    if (!plan->feasible()) continue;
    const Prediction prediction = price(*plan);
    ranking.push_back({algorithm, std::move(plan), prediction});
  }
  std::stable_sort(ranking.begin(), ranking.end(), [](const PricedPlan& a, const PricedPlan& b) {
    return a.prediction.seconds < b.prediction.seconds;
  });
  return ranking;
}

TableInfo describe_output(const Plan& plan) {
  return describe_result(plan.spec, static_cast<uint64_t>(expected_output_rows(plan)));
}

}  // namespace joinbench::joins
