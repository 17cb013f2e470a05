// Runs what is left of a run's cases on its device.
//
// Cases that share tables form a group. Its tables are made once, and then its cases run in rounds
// of one repetition each, so that a device whose speed drifts treats them alike. Whatever is not
// the join happens between the timed regions: making the runtime, deleting the last join's files,
// saving the result so far, waiting for the device to fall quiet after all that, and emptying its
// cache.
#pragma once

#include <filesystem>
#include <functional>

#include "bench/run/record.h"
#include "io/device/presence.h"

namespace joinbench::bench {

struct RunnerOptions {
  bool shuffle = false;
  std::filesystem::path trace_folder = {};  // for fio's logs; empty for none
  std::function<void()> checkpoint = {};    // called now and then, when there is more to save
  const io::Presence* presence = nullptr;
};

// A case that fails is recorded, and the others go on. After an interrupt it returns early.
void run_cases(RunRecord& run, const RunnerOptions& options);

// Adds a warning if another run is on the device.
void check_company(RunRecord& run, const io::Presence& presence);

}  // namespace joinbench::bench
