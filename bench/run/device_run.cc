#include "bench/run/device_run.h"

#include <algorithm>
#include <set>
#include <utility>

#include "bench/output/format.h"
#include "bench/results/write.h"
#include "bench/run/timer.h"
#include "bench/summary/ratio.h"
#include "workloads/sql/recipe.h"

namespace joinbench::bench {
namespace {

Case describe_case(const workloads::Case& spec) {
  Case a_case{.name = spec.name,
              .experiment = spec.experiment,
              .algorithm = spec.algorithm->name,
              .parameters = spec.parameters,
              .kind = std::string(joins::name_of(spec.kind)),
              .memory_bytes = spec.memory_bytes,
              .threads = spec.threads,
              .adapts = spec.repetitions_are_auto,
              .threads_are_auto = spec.threads_are_auto};
  if (spec.seeks_least_memory) a_case.memory_bytes.reset();  // until it is found
  if (spec.database) a_case.database = spec.database->engine;
  for (const joins::OptionInfo& option : joins::option_catalog()) {
    const std::string value = option.get(spec.options);
    if (value != option.get(joins::Options())) a_case.options.emplace_back(option.name, value);
  }
  return a_case;
}

}  // namespace

// Joins across a change count by half, so that a device that never settles still sees an end.
size_t ScheduledCase::repetitions() const {
  if (!starts_over) return result->repetitions.size() + result->time_outs.size();
  return result->counted().size() + result->count_in(DeviceState::kMixed) / 2;
}

double ScheduledCase::expected_seconds() const {
  if (joins > 0) return spent_seconds / static_cast<double>(joins);
  if (!result->repetitions.empty()) return result->repetitions.back().seconds;
  return forecast ? forecast->seconds : spec->time_limit_seconds;
}

void ScheduledCase::skip(const std::string& reason) {
  is_closed = true;
  if (result->has_results()) return;
  result->status = Case::Status::kSkipped;
  result->message = reason;
}

std::vector<Group> groups_of(std::span<ScheduledCase> cases) {
  std::vector<Group> groups;
  while (!cases.empty()) {
    const size_t size = std::ranges::count(cases, cases.front().group, &ScheduledCase::group);
    groups.push_back(cases.first(size));
    cases = cases.subspan(size);
  }
  return groups;
}

std::vector<ScheduledCase> enter_cases(const workloads::Workload& workload,
                                       const std::string& filter, Run& run) {
  run.workload = workload.name;
  run.fingerprint = workload.fingerprint;
  run.seed = workload.seed;
  run.scale = workload.scale;
  run.filtered = !filter.empty();
  run.claim = workload.claim;
  run.experiments = workload.experiments;
  std::vector<std::string> names;
  for (const workloads::Case& spec : workload.cases) {
    names.push_back(spec.name);
    run.cases.push_back(describe_case(spec));
  }
  names = select_names(names, filter);
  const std::set<std::string> selected(names.begin(), names.end());
  std::vector<ScheduledCase> cases;
  size_t group = 0;
  for (const workloads::Case& spec : workload.cases) {
    if (!cases.empty() && spec.tables != cases.back().spec->tables) ++group;
    Case& result = run.cases[cases.size()];
    result.is_entered = selected.contains(spec.name);
    cases.push_back({&spec, &result, result.is_entered, group});
  }
  return cases;
}

DeviceRun::DeviceRun(const workloads::Workload& of_workload, const std::string& filter,
                     Testbed on_testbed)
    : workload(&of_workload),
      testbed(std::move(on_testbed)),
      cases(enter_cases(of_workload, filter, result)) {
  for (Case& a_case : result.cases) {
    a_case.may_be_cached = testbed.target.cached;
  }
}

void DeviceRun::describe_testbed() {
  static_cast<Context&>(result) = testbed.describe(result.machine, result.date);
}

void DeviceRun::add_warning(const Warning& warning) {
  if (std::ranges::count(result.warnings, warning.text, &Warning::text) > 0) return;
  result.warnings.push_back(warning);
  warn(warning.text);
}

std::string DeviceRun::text() {
  result.partial = is_pending || std::ranges::any_of(cases, &ScheduledCase::repetitions_left);
  const std::vector<ControlOutcome> controls = judge_controls(result);
  if (!controls.empty()) result.control = controls.front().twin;
  return result_text(result);
}

}  // namespace joinbench::bench
