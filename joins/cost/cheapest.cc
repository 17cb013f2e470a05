#include "joins/cost/cheapest.h"

namespace joinbench::joins {
namespace {

constexpr double kClearlyCheaper = 0.975;
// Values are tried about one part in this many apart.
constexpr size_t kSteps = 5;
// Sweeps on the spindle's models show too little working memory to cost more than the model says,
// and spare memory to save little, so the search starts above the formula.
constexpr double kWorkingMargin = 2;
// It goes this far either way.
constexpr size_t kMostWorkingError = 6;

}  // namespace

size_t cheapest(size_t by_formula, size_t least, size_t most,
                const std::function<double(size_t)>& seconds) {
  size_t best = by_formula;
  double least_seconds = kClearlyCheaper * seconds(by_formula);
  for (size_t value = most; value >= least && value > 0; value -= value / kSteps + 1) {
    const double tried_seconds = seconds(value);
    if (tried_seconds >= least_seconds) continue;
    best = value;
    least_seconds = tried_seconds;
  }
  return best;
}

size_t cheapest_working_bytes(const Plan& plan, double by_formula_bytes,
                              const DescribeWork& describe) {
  if (!plan.options.spare_memory) return plan.memory_bytes;
  if (const auto share = plan.options.working_share)
    return plan.shared_working_bytes_for(*share * static_cast<double>(plan.memory_bytes));
  if (plan.buffering.textbook()) return plan.shared_working_bytes_for(by_formula_bytes);
  const size_t by_formula = plan.shared_working_bytes_for(kWorkingMargin * by_formula_bytes);

  const JoinSpec spec = as_believed(plan.spec);
  const Plan believed(plan.algorithm, spec, {plan.budget_bytes, plan.threads});
  const auto usable = [&](size_t bytes) {
    return plan.shared_working_bytes_for(static_cast<double>(bytes));
  };
  const size_t most = std::min(plan.memory_bytes, kMostWorkingError * by_formula);
  return usable(cheapest(by_formula, by_formula / kMostWorkingError, most, [&](size_t bytes) {
    Estimate estimate(believed, plan.compression.codecs().front());
    describe(believed, std::min(usable(bytes), believed.memory_bytes), estimate);
    return estimate.total().seconds;
  }));
}

}  // namespace joinbench::joins
