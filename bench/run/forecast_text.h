// What a run will cost, for the user who is about to start it.
#pragma once

#include <string>

#include "bench/device/probe.h"
#include "bench/run/forecast.h"

namespace joinbench::bench {

// The time, the bytes written and the space.
std::string cost_sentence(const DeviceRun& run, const Forecast& forecast);

// The most that --sustained will write.
std::string soak_sentence(const DeviceRun& run, uint64_t limit_bytes);

// For --dry-run, with the probe that the real run would take, if any.
std::string dry_run_text(DeviceRun& run, std::optional<ProbeLength> probe);

}  // namespace joinbench::bench
