// Runs what is left of a workload on all its devices.
//
// Cases that share tables form a group. Its tables are made on every device, and then the devices
// take turns, a round each, so that a drift of the machine meets them alike. Once every group has
// had its visit, what is left of the budget goes to return visits where races are still open.
#pragma once

#include <span>

#include "bench/run/device_run.h"
#include "bench/run/flags.h"

namespace joinbench::bench {

// Probes the devices first, if need be. A case that fails is recorded, and the others go on. After
// an interrupt it returns early.
void run_cases(const RunFlags& flags, std::span<DeviceRun> runs);

}  // namespace joinbench::bench
