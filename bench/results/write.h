// A run as the text of its result file: strict JSON with one entry to a line, in the order of the
// workload's cases whatever the order they ran in, so that two files can be told apart by diff.
#pragma once

#include <string>

#include "bench/results/run.h"

namespace joinbench::bench {

inline constexpr size_t kResultLimitBytes = 1'000'000;

// A file that would pass the limit takes a compact form, and says so in its context. That never
// leaves out a timed join, but it folds the later ones of a close race into lists of times.
// Messages and warnings lose their absolute paths.
std::string result_text(const Run& run);
// Whether the compact form folds a case's repetition with this index.
bool may_fold(const Case& a_case, size_t index);

}  // namespace joinbench::bench
