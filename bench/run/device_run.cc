#include "bench/run/device_run.h"

#include <algorithm>
#include <utility>

#include "bench/output/format.h"
#include "bench/results/write.h"
#include "bench/summary/noise.h"

namespace joinbench::bench {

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
