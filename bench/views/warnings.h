// Reasons to doubt a comparison: runs that are not alike, and what went wrong in each.
#pragma once

#include <string>
#include <vector>

#include "bench/summary/comparison.h"

namespace joinbench::bench {

std::vector<std::string> warnings_of(const Comparison& comparison);

}  // namespace joinbench::bench
