// Where each algorithm won, was level and lost, over any number of results.
#pragma once

#include <span>
#include <string>

#include "bench/summary/comparison.h"

namespace joinbench::bench {

// A Markdown table with a row for each of `algorithms` on each device. A setting counts if another
// algorithm was measured in it too, and an algorithm stands there with its best form.
std::string wins_markdown(std::span<const Comparison> comparisons,
                          std::span<const std::string> algorithms);

}  // namespace joinbench::bench
