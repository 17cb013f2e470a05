#include "joins/model/predict.h"

#include "joins/cost/estimate.h"
#include "joins/model/ranking.h"

namespace joinbench::joins {

std::optional<Prediction> predict(const Algorithm& algorithm, const JoinSpec& spec,
                                  Resources resources) {
  const Plan plan(algorithm, spec, resources);
  if (!plan.feasible()) return std::nullopt;
  if (algorithm.run == nullptr) return rank_algorithms(spec, resources).at(0).prediction;
  if (algorithm.estimate == nullptr) return std::nullopt;
  return price(plan);
}

std::optional<double> paper_pages(const Algorithm& algorithm, const JoinSpec& spec,
                                  Resources resources) {
  const Plan plan(algorithm, spec, resources);
  if (algorithm.paper_pages == nullptr || !plan.feasible()) return std::nullopt;
  // No formula covers these.
  if (plan.late() || plan.filter_bytes > 0) return std::nullopt;
  const bool written = plan.options.output == OutputMode::kDevice;
  return algorithm.paper_pages(plan) +
         (written ? pages_in(plan, describe_output(plan).bytes()) : 0);
}

std::vector<Ranked> rank_algorithms(const JoinSpec& spec, Resources resources,
                                    bool assume_indexes) {
  std::vector<Ranked> ranking;
  for (const PricedPlan& priced : rank_plans(spec, resources, assume_indexes)) {
    ranking.push_back({priced.algorithm, priced.prediction});
  }
  return ranking;
}

}  // namespace joinbench::joins
