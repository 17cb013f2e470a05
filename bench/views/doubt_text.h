// A doubt in words.
#pragma once

#include <string>

#include "bench/summary/doubts.h"

namespace joinbench::bench {

// A whole sentence, which names its run if `names_run`.
std::string describe(const Doubt& doubt, bool names_run = true);

}  // namespace joinbench::bench
