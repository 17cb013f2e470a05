// Takes a device's speed in a moment, with the same few writes each time, so that a change shows
// whatever joins run in between. The writes are scattered and flushed, since a disk's cache would
// hide them otherwise, and a shingled disk takes one stream at full speed for ever.
#pragma once

#include <cstdint>
#include <random>

#include "bench/device/target.h"
#include "bench/results/run.h"
#include "io/runtime.h"
#include "io/temp_file.h"

namespace joinbench::bench {

// Both throw IoError or Stopped.
class Gauge {
 public:
  // Writes its file. `bytes` is a whole number of MiB.
  Gauge(const Target& target, uint64_t bytes);

  // Only the rates are set.
  Reading read();

 private:
  double rate_of(io::Op op, uint64_t bytes, double most_seconds);

  io::Runtime runtime_;
  io::Buffer buffer_;
  io::TempFile file_;
  std::mt19937_64 random_;
};

}  // namespace joinbench::bench
