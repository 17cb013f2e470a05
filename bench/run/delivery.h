// The end of a run: its results are saved, and what they show is said, by the same code that
// `compare` and `report` use.
#pragma once

#include <span>

#include "bench/run/device_run.h"
#include "bench/run/flags.h"

namespace joinbench::bench {

// The tables are still printed if a file cannot be saved, and the files saved if the tables cannot
// be printed. Takes the results out of the runs. Returns the program's exit status.
int deliver(const RunFlags& flags, std::span<DeviceRun> runs);

}  // namespace joinbench::bench
