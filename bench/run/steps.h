// The three steps of `run`: it is set up, its cases are run, and its results are delivered.
#pragma once

#include <filesystem>
#include <span>
#include <vector>

#include "bench/run/device_run.h"
#include "bench/run/flags.h"

namespace joinbench::bench {

// One for each folder. Throws UsageError.
std::vector<DeviceRun> set_up(const RunFlags& flags, const workloads::Workload& workload);

// Gives the run the file's date, profile and results. Cases that failed are left to be tried
// again, and so are those that ran out of time if they now have more; a wrong answer is never
// forgotten. Throws UsageError if the file is of another workload, device, engine or build, since
// its times could then not stand beside new ones.
void resume_from(const std::filesystem::path& file, DeviceRun& run);

// Probes the devices first, if need be. A case that fails is recorded, and the others go on. After
// an interrupt it returns early.
void run_cases(const RunFlags& flags, std::span<DeviceRun> runs);

// The tables are still printed if a file cannot be saved, and the files saved if the tables cannot
// be printed. Takes the results out of the runs. Returns the program's exit status.
int deliver(const RunFlags& flags, std::span<DeviceRun> runs);

}  // namespace joinbench::bench
