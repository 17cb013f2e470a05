#include "bench/run/budget.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "bench/summary/comparison.h"

namespace joinbench::bench {
namespace {

// Without a `time_budget`: a minute gives joins of milliseconds thousands of repetitions, and half
// the time of the first rounds gives about a third of the contenders five more.
constexpr double kLeastBudgetSeconds = 60;
constexpr double kBudgetShare = 0.5;

// What so many more joins of a case cost.
Cost cost_of_joins(const CasePlan& each, size_t joins, const Plan& plan) {
  Case fresh;
  CasePlan more{.spec = each.spec, .result = &fresh, .forecast = each.forecast, .planned = joins};
  return cost_of(Group(&more, 1), plan, /*with_tables=*/false);
}

// The twin goes to a likely winner, since it is among those that noise matters: of each race's
// favourite, the one of middling length.
void choose_twin(Agenda& agenda) {
  std::vector<CasePlan*> favourites;
  for (const Experiment& experiment : line_up(agenda.run)) {
    for (const Setting& setting : experiment.settings) {
      std::vector<CasePlan*> fit;
      for (const Case* a_case : setting.races.front().cases) {
        if (a_case == nullptr) continue;
        CasePlan& each = agenda.cases[a_case - agenda.run.cases.data()];
        if (each.adapts() && each.repetitions_left() > 1) fit.push_back(&each);
      }
      if (!fit.empty())
        favourites.push_back(std::ranges::min(fit, {}, &CasePlan::expected_seconds));
    }
  }
  std::ranges::stable_sort(favourites, {}, &CasePlan::expected_seconds);
  std::string& name = agenda.run.control.name;
  if (name.empty() && !favourites.empty()) name = favourites[favourites.size() / 2]->spec->name;
  for (CasePlan& each : agenda.cases) {
    each.has_twin = each.spec->name == name;
  }
}

const CasePlan* twin_of(const Plan& plan) {
  const auto found = std::ranges::find(plan.cases, true, &CasePlan::has_twin);
  return found == plan.cases.end() ? nullptr : &*found;
}

}  // namespace

void plan_budget(Plan& plan) {
  std::optional<double>& budget_seconds = plan.run.budget_seconds;
  if (std::any_of(plan.cases.begin(), plan.cases.end(), std::mem_fn(&CasePlan::adapts))) {
    if (!budget_seconds) budget_seconds = plan.workload->time_budget_seconds;
    if (!budget_seconds) {
      budget_seconds =
          std::max(kLeastBudgetSeconds, std::round(kBudgetShare * cost_of(plan).seconds));
    }
    plan.is_pending = true;
  }
  for (CasePlan& each : plan.cases) {
    each.starts_over = each.adapts() && budget_seconds > 0.0;
  }
  // `auto` runs the plan of another case, and so is a control that costs nothing.
  const auto is_control = [](const Case& each) { return each.is_entered && each.is_auto(); };
  if (std::ranges::none_of(plan.run.cases, is_control)) choose_twin(plan);
  plan.run.comparisons = count_comparisons(plan.run);
}

size_t control_joins_left(const Plan& plan) {
  const CasePlan* control = twin_of(plan);
  return control == nullptr ? 0 : control->repetitions_left();
}

Cost first_rounds_cost(Plan& plan) {
  Cost cost = cost_of(plan);
  cost.seconds += plan.slowing_seconds;
  if (const CasePlan* twin = twin_of(plan)) {
    const Cost control = cost_of_joins(*twin, twin->repetitions_left(), plan);
    cost.seconds += control.seconds;
    cost.written_bytes += control.written_bytes;
  }
  return cost;
}

Cost further_rounds_cost(const Plan& plan) {
  const double seconds = plan.run.budget_left_seconds();
  double bytes_per_second = 0;
  for (const CasePlan& each : plan.cases) {
    if (!each.adapts() || each.result->is_unfinished()) continue;
    const Cost cost = cost_of_joins(each, 1, plan);
    bytes_per_second =
        std::max(bytes_per_second, static_cast<double>(cost.written_bytes) / cost.seconds);
  }
  // A database's join has no forecast time to divide by.
  bytes_per_second =
      std::min(bytes_per_second, plan.site.profile.device.sequential_write_bytes_per_second);
  double bytes = seconds * bytes_per_second;
  if (plan.site.gauge_bytes > 0) bytes += gauge_bytes_for(bytes, bytes);
  return {.seconds = seconds, .written_bytes = static_cast<uint64_t>(bytes)};
}

}  // namespace joinbench::bench
