// The end of a run: its results are saved, and then read back to say what they show. So `run`
// reaches its verdicts from the same text, by the same code, as `compare` and `report` will.
#pragma once

#include <span>
#include <string>

#include "bench/run/driver.h"
#include "bench/run/setup.h"

namespace joinbench::bench {

// A line on standard error.
void tell(const std::string& message);

// A failure here may pass, as when the disk is full for a moment, so it only warns.
void save_so_far(Setup& setup);

// The tables are still printed if a file cannot be saved, and the files saved if the tables cannot
// be printed. Returns whether all went well.
bool deliver(std::span<Setup> setups, DriverFlags::Format format);

}  // namespace joinbench::bench
