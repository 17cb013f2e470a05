// Measures a device's medium, past its caches, in a bounded time whatever its speed.
//
// The probe writes a file that is larger than a drive's cache, which gives the rate into fresh
// space, and looks for the cache in it. Then it puts its loads on that file, in slices of time that
// it takes in turn, so that a passing disturbance spoils one slice and not a figure. The figures
// that the cost model lives on come first. The sweeps of sizes, depths and gaps get what is left.
#pragma once

#include <cstdint>

#include "bench/device/figures.h"
#include "bench/device/probe_file.h"
#include "bench/device/profile.h"
#include "bench/device/target.h"

namespace joinbench::bench {

enum class ProbeLength {
  kBrief,  // the cost model's figures only: a few seconds on an SSD, and at most twenty
  kFull,   // about ten seconds on an SSD, and at most sixty
};

// If other traffic disturbs it, it starts over once. Throws UsageError if there is too little
// space; IoError; Stopped.
Profile probe(const Target& target, ProbeLength length);

// The same, and tells the user of that and of what is amiss with the target.
Profile probe_aloud(const Target& target, ProbeLength length);

// One try, without the processor's figures, on a file that should have probe_file_bytes.
Profile probe(TimedFile& file, ProbeLength length);
uint64_t probe_file_bytes(ProbeLength length);

}  // namespace joinbench::bench
