// Where a join's time went: to the processor, to transfers, or to seeks.
//
// A join measures how long its threads computed and how long they waited for the device. Waiting is
// put down to transfers, up to the time that its bytes take at the probed sequential rates, and the
// rest to seeks and latency. Whatever the device did while the threads computed cost no time, so it
// is in no part.
#pragma once

#include <optional>

#include "bench/results/run.h"

namespace joinbench::bench {

// The middle repetition's shares of the median time. The three parts add up to it.
struct TimeParts {
  double transfer_seconds;
  double positioning_seconds;
  double processor_seconds;
  double floor_seconds;  // the least in which the medium could have served the same requests
};

// Absent if the case has no such figures, or if the run's profile is not of all that served it.
std::optional<TimeParts> time_parts(const Run& run, const Case& a_case);

}  // namespace joinbench::bench
