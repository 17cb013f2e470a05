// A join's time against what the probe found of the medium: whether a cache in the device must have
// served it, and whether the device had a say in it at all.
#pragma once

#include <cstdint>
#include <optional>

#include "bench/run/time_split.h"
#include "io/ledger.h"
#include "io/tuning.h"

namespace joinbench::bench {

// What the probe saw. Where it could not tell, a disk that seeks is taken to have a large one.
uint64_t device_cache_bytes(const io::DeviceProfile& device);

// One join, as the device with the tables saw it.
struct DeviceWork {
  const io::Traffic& traffic;
  double seconds;
  uint64_t input_bytes;
  bool started_cold;       // with none of its tables in the device's cache
  double zone_factor = 1;  // the medium's rate where its tables lie, over that in the profile
};

// The least time in which the medium could have served it.
double medium_seconds(const DeviceWork& work, const io::DeviceProfile& device);

// Set if the join was faster than that, and is small enough for the cache to be the reason. It is
// the power of two by which the workload must grow to get well beyond the cache.
std::optional<double> growth_to_avoid_cache(const DeviceWork& work,
                                            const io::DeviceProfile& device);

// "device", "processor" or "both". `medium_share` is medium_seconds over the elapsed time.
const char* bound_of(const TimeSplit& time, double medium_share);

}  // namespace joinbench::bench
