// What a run decides from its device's profile and its forecast: which cases are worth trying, the
// sizes of the gauge and the decoy, the control and the time budget.
#pragma once

#include <string>
#include <string_view>

#include "bench/run/device_run.h"
#include "bench/run/flags.h"

namespace joinbench::bench {

// Sets the size of the gauge, unless the run moves too little to change a device's speed. It comes
// before the probe, which writes too.
void plan_gauge(DeviceRun& run);

// Probes the device, unless the run has its profile.
void take_profile(const RunFlags& flags, DeviceRun& run);

// Decides all the rest. The run has its profile.
void plan_rounds(const RunFlags& flags, DeviceRun& run);

// Goes on without emptying the device's cache, and warns.
void forgo_decoy(DeviceRun& run, std::string_view reason);

// Takes a brief probe if need be, plans the run, and says what it would cost.
std::string dry_run(const RunFlags& flags, DeviceRun& run);

}  // namespace joinbench::bench
