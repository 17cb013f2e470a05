// What a run decides from its device's profile and its forecast: which cases are worth trying, the
// sizes of the gauge and the decoy, the control and the time budget. It also tells the user
// what the run will cost.
#pragma once

#include <string>
#include <string_view>

#include "bench/device/probe.h"
#include "bench/run/device_run.h"
#include "bench/run/flags.h"
#include "bench/run/forecast.h"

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

// The time, the bytes written and the space.
std::string cost_sentence(const DeviceRun& run, const Forecast& forecast);

// The most that --sustained will write.
std::string soak_sentence(const DeviceRun& run, uint64_t limit_bytes);

}  // namespace joinbench::bench
