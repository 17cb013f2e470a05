// Takes up a run from its result file.
#pragma once

#include <filesystem>

#include "bench/run/device_run.h"

namespace joinbench::bench {

// Gives the run the file's date, profile and results. Cases that failed are left to be tried
// again, and so are those that ran out of time if they now have more; a wrong answer is never
// forgotten. Throws UsageError if the file is of another workload, device, engine or build, since
// its times could then not stand beside new ones.
void resume_from(const std::filesystem::path& file, DeviceRun& run);

}  // namespace joinbench::bench
