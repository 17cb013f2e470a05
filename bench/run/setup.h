// From the flags of `run` to runs that are ready to start. Everything that can be refused is
// refused here, for every folder, before the first one has taken any of the user's time.
#pragma once

#include <filesystem>
#include <vector>

#include "bench/run/device_run.h"
#include "bench/run/flags.h"

namespace joinbench::bench {

// One for each folder. Throws UsageError.
std::vector<DeviceRun> set_up(const RunFlags& flags, const workloads::Workload& workload);

// Takes up a run from its result file.

// Gives the run the file's date, profile and results. Cases that failed are left to be tried
// again, and so are those that ran out of time if they now have more; a wrong answer is never
// forgotten. Throws UsageError if the file is of another workload, device, engine or build, since
// its times could then not stand beside new ones.
void resume_from(const std::filesystem::path& file, DeviceRun& run);

}  // namespace joinbench::bench
