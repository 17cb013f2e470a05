// Writes the probe's file for the first time, which gives the rate into fresh space.
#pragma once

#include <vector>

#include "bench/device/load_generator.h"

namespace joinbench::bench {

struct Fill {
  std::vector<Slice> slices;
  double drain_seconds;  // of the write cache, after the last
  Slice whole;           // all of that together, without latencies
};

// In order, to the file's capacity or for as long as `seconds` allow, and then flushes.
Fill fill_file(TimedFile& file, double seconds);

}  // namespace joinbench::bench
