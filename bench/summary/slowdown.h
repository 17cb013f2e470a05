// How much longer each kind of work takes in one run than in another.
#pragma once

#include <string>
#include <vector>

#include "bench/summary/recommendation.h"

namespace joinbench::bench {

// Of the cases of one kind of work. A scan and a look-up feel a device so differently that a median
// over both would describe neither.
struct Slowdown {
  const Run* slower;
  const Run* faster;
  // Of our joins, those that use an index count as look-ups, and the others scan whole tables.
  Purpose purpose;
  std::string database;  // the algorithm; empty for our joins
  // kSlower if over half of the cases are, kLevel or kUnknown if all are, and else kUndecided.
  Difference difference;
  double typical;  // the median ratio, which is at least 1
  Range range;
};

// The run with the fastest sequential reads, whatever the order of the files.
const Run& baseline_of(std::span<const Run* const> runs);

// Between the baseline and each other run.
std::vector<Slowdown> find_slowdowns(const Comparison& comparison);

}  // namespace joinbench::bench
