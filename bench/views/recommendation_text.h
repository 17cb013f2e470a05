// Which join and which options to use in one run, in the terms of the user's problem.
#pragma once

#include <string>
#include <vector>

#include "bench/summary/summary.h"

namespace joinbench::bench {

// At least one piece of advice, the chief one first. None names the device.
std::vector<std::string> advice_sentences(const RunSummary& summary);

}  // namespace joinbench::bench
