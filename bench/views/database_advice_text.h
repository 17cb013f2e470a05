// The words for what to set in a database, and for how little memory each contender needs.
#pragma once

#include <string>

#include "bench/summary/summary.h"

namespace joinbench::bench {

// What is to be pasted stands between backticks.
std::string describe(const SettingAdvice& advice);

// Of a race of `memory: least`.
std::string describe_search(const Contest& search);

}  // namespace joinbench::bench
