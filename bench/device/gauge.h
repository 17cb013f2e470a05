// Takes a device's speed in a moment, with the same few writes each time, so that a change shows
// whatever joins run in between. The writes are scattered and flushed, since a disk's cache would
// hide them otherwise, and a shingled disk takes one stream at full speed for ever.
#pragma once

#include <cstdint>

#include "bench/device/probe_file.h"
#include "bench/results/run.h"

namespace joinbench::bench {

// Both throw IoError or Stopped.
class Gauge {
 public:
  // Writes its file. `bytes` is a whole number of MiB.
  Gauge(const Target& target, uint64_t bytes);

  // Without its place in the run.
  Reading read();

 private:
  ProbeFile file_;
};

}  // namespace joinbench::bench
