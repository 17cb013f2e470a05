// A run that is under way on one device. It is data: setup.h fills it in, runner.h carries it out,
// and delivery.h hands over its result.
#pragma once

#include <string>
#include <vector>

#include "bench/run/cases.h"
#include "bench/run/result_file.h"
#include "bench/run/testbed.h"

namespace joinbench::bench {

struct DeviceRun {
  // The workload outlives it. Throws UsageError.
  DeviceRun(const workloads::Workload& of_workload, const std::string& filter, Testbed on_testbed);
  DeviceRun(DeviceRun&&) = default;  // a copy's cases would point into the original

  // Brings the result's context up to date with the testbed.
  void describe_testbed();
  // Also tells the user, the first time.
  void add_warning(const Warning& warning);
  // The result as it stands.
  std::string text();

  const workloads::Workload* workload;
  Testbed testbed;
  Run result;
  std::vector<ScheduledCase> cases;
  ResultFile file;          // none in a dry run
  bool is_pending = false;  // further rounds may follow
};

}  // namespace joinbench::bench
