// Google Benchmark, which selects the cases and takes their times.
//
// It is given one repetition at a time. Which case runs next depends on the times so far, and a
// case may drop out after a failure, which its own repetitions and statistics do not allow.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

namespace joinbench::bench {

// Those of `names` that the filter selects. Throws UsageError if there are none.
std::vector<std::string> select_names(std::span<const std::string> names,
                                      const std::string& filter);

struct Timing {
  double seconds = 0;
  double cpu_seconds = 0;  // of all threads
};

// Calls the three in turn, with nothing in between, and times only `timed`. Passes on whatever they
// throw.
Timing time_once(const std::function<void()>& before, const std::function<void()>& timed,
                 const std::function<void()>& after);

}  // namespace joinbench::bench
