// Which join to use on one device, in the terms of the user's problem.
#pragma once

#include <string>
#include <vector>

#include "bench/summary/comparison.h"

namespace joinbench::bench {

// For one of the comparison's runs: at least one sentence, the chief one first. It recommends only
// what the verdicts show, and does not name the device.
std::vector<std::string> recommend(const Comparison& comparison, size_t run);

}  // namespace joinbench::bench
