#include "bench/run/effort.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "bench/run/schedule.h"

namespace joinbench::bench {
namespace {

// Without a `time_budget`: a minute gives joins of milliseconds thousands of repetitions, and half
// the time of the first rounds gives about a third of the contenders five more.
constexpr double kLeastBudgetSeconds = 60;
constexpr double kBudgetShare = 0.5;

// The control's case, with the twin's first rounds still to run.
std::optional<CaseRecord> twin_of(const RunRecord& run) {
  for (const CaseRecord& record : run.cases) {
    if (record.spec->name != run.effort.control.name) continue;
    return CaseRecord{
        .spec = record.spec, .forecast = record.forecast, .planned = record.repetitions_left()};
  }
  return std::nullopt;
}

}  // namespace

void plan_effort(RunRecord& run) {
  std::optional<double>& budget_seconds = run.effort.budget_seconds;
  if (std::any_of(run.cases.begin(), run.cases.end(), std::mem_fn(&CaseRecord::adapts))) {
    if (!budget_seconds) budget_seconds = run.workload->time_budget_seconds;
    if (!budget_seconds) {
      budget_seconds =
          std::max(kLeastBudgetSeconds, std::round(kBudgetShare * cost_of(run).seconds));
    }
    run.effort.is_pending = true;
  }
  Schedule(*run.workload, run.cases, run.effort, run.target.cached).plan();
}

size_t control_joins_left(const RunRecord& run) {
  const std::optional<CaseRecord> twin = twin_of(run);
  return twin ? twin->repetitions_left() : 0;
}

Cost first_rounds_cost(RunRecord& run) {
  Cost cost = cost_of(run);
  if (std::optional<CaseRecord> twin = twin_of(run)) {
    const Cost control = cost_of(Group(&*twin, 1), run, /*with_tables=*/false);
    cost.seconds += control.seconds;
    cost.written_bytes += control.written_bytes;
  }
  return cost;
}

Cost further_rounds_cost(const RunRecord& run) {
  const Effort& effort = run.effort;
  const double seconds = std::max(0.0, effort.budget_seconds.value_or(0) - effort.spent_seconds);
  double bytes_per_second = 0;
  for (const CaseRecord& record : run.cases) {
    if (!record.adapts() || record.unfinished) continue;
    CaseRecord once{.spec = record.spec, .forecast = record.forecast, .planned = 1};
    const Cost cost = cost_of(Group(&once, 1), run, /*with_tables=*/false);
    bytes_per_second =
        std::max(bytes_per_second, static_cast<double>(cost.written_bytes) / cost.seconds);
  }
  return {.seconds = seconds, .written_bytes = static_cast<uint64_t>(seconds * bytes_per_second)};
}

}  // namespace joinbench::bench
