// Advice, for people and for programs.
#pragma once

#include <string>

#include "bench/device/advice.h"

namespace joinbench::bench {

// The answer, then a table: of the algorithms if there is one scenario, and else of the scenarios.
// With `all`, every algorithm of every scenario is shown.
std::string advice_text(const Advice& advice, bool all);

// docs/advise.md describes it.
std::string advice_json(const Advice& advice);

}  // namespace joinbench::bench
