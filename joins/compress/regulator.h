// Chooses the codec of `compression: auto`, again and again while a join runs.
//
// Let s be the share of the threads' time that goes on waiting for the device. A second less on the
// device shortens the join by about s. More computing is free only where it fills a wait, and a
// sort does not write while it waits for its next load, so the free share is taken to be s squared.
// A spilled byte is written and read back, so on n threads it costs
//
//   s * 2 * (the device's seconds for a byte) / ratio + (1 - s * s) * (the codec's seconds) / n.
//
// All of these are observed: the ratio and the codec's speed on the join's own rows.
#pragma once

#include "joins/rows/page_compressor.h"

namespace joinbench::joins {

// Of a codec's calls that were timed.
struct CodecSample {
  double plain_bytes = 0;
  double stored_bytes = 0;
  double seconds = 0;
};

class Regulator {
 public:
  // What the whole join did since the last choice.
  struct Interval {
    double seconds = 0;
    double wait_seconds = 0;  // summed over threads
    double cpu_seconds = 0;
    double moved_bytes = 0;
    std::array<CodecSample, kCodecs> samples = {};
  };

  // The past is forgotten over `horizon_bytes` of the device's traffic.
  Regulator(double horizon_bytes, double cores) : horizon_bytes_(horizon_bytes), cores_(cores) {}

  // Among the codecs that have been sampled, and none.
  Codec choose(const Interval& latest);

 private:
  void remember(const Interval& latest);

  double horizon_bytes_;
  double cores_;
  Interval past_;
};

}  // namespace joinbench::joins
