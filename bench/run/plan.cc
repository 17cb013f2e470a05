#include "bench/run/plan.h"

#include <algorithm>
#include <set>
#include <utility>

#include "bench/output/format.h"
#include "bench/results/write.h"
#include "bench/run/context.h"
#include "bench/run/repetition.h"
#include "bench/run/timer.h"
#include "bench/summary/noise.h"

namespace joinbench::bench {

// Joins across a change count by half, so that a device that never settles still sees an end.
size_t CasePlan::repetitions() const {
  if (!starts_over) return result->repetitions.size() + result->time_outs.size();
  return result->counted().size() + result->count_in(DeviceState::kMixed) / 2;
}

std::vector<Group> groups_of(std::span<CasePlan> cases) {
  std::vector<Group> groups;
  while (!cases.empty()) {
    const auto end = std::find_if(cases.begin(), cases.end(), [&](const CasePlan& record) {
      return record.spec->tables != cases.front().spec->tables;
    });
    groups.emplace_back(cases.begin(), end);
    cases = {end, cases.end()};
  }
  return groups;
}

Agenda::Agenda(const workloads::Workload& of_workload, const std::string& filter)
    : workload(&of_workload) {
  run.workload = workload->name;
  run.fingerprint = workload->fingerprint;
  run.seed = workload->seed;
  run.scale = workload->scale;
  run.filtered = !filter.empty();
  run.claim = workload->claim;
  run.experiments = workload->experiments;
  std::vector<std::string> names;
  for (const workloads::Case& spec : workload->cases) {
    names.push_back(spec.name);
    run.cases.push_back(describe_case(spec));
  }
  names = select_names(names, filter);
  const std::set<std::string> selected(names.begin(), names.end());
  for (const workloads::Case& spec : workload->cases) {
    Case& result = run.cases[cases.size()];
    result.is_entered = selected.contains(spec.name);
    cases.push_back({&spec, &result, result.is_entered});
  }
}

Plan::Plan(Agenda agenda, Site at_site, const std::string& machine, const std::string& date)
    : Agenda(std::move(agenda)), site(std::move(at_site)) {
  run.machine = machine;
  run.date = date;
  describe_site();
  for (Case& a_case : run.cases) {
    a_case.may_be_cached = run.cached;
  }
}

void Plan::describe_site() {
  static_cast<Context&>(run) = describe_context(site, run.machine, run.date);
}

void Plan::add_warning(const Warning& warning) {
  if (std::ranges::count(run.warnings, warning.text, &Warning::text) > 0) return;
  run.warnings.push_back(warning);
  warn(warning.text);
}

std::string Plan::text() {
  run.partial = is_pending || std::ranges::any_of(cases, &CasePlan::repetitions_left);
  const std::vector<ControlOutcome> controls = judge_controls(run);
  if (!controls.empty()) run.control = controls.front().twin;
  return result_text(run);
}

}  // namespace joinbench::bench
