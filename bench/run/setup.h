// From the flags of `run` to runs that are ready to start. Everything that can be refused is
// refused here, for every folder, before the first one has taken any of the user's time.
#pragma once

#include <vector>

#include "bench/run/device_run.h"
#include "bench/run/flags.h"

namespace joinbench::bench {

// One for each folder. Throws UsageError.
std::vector<DeviceRun> set_up(const RunFlags& flags, const workloads::Workload& workload);

}  // namespace joinbench::bench
