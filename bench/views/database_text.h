// What a comparison says of its databases, in whole sentences. Each is empty if it has none.
#pragma once

#include <string>
#include <vector>

#include "bench/summary/comparison.h"

namespace joinbench::bench {

// How far each is from the fastest of our joins on one run's device, and what memory does for it.
std::vector<std::string> databases_on(const Comparison& comparison, size_t run);

// What the change from the first run's device to another's costs each contender.
std::vector<std::string> databases_across(const Comparison& comparison, size_t run);

}  // namespace joinbench::bench
