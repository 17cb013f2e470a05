#include "bench/run/medium.h"

#include <algorithm>
#include <cmath>

namespace joinbench::bench {
namespace {

// The largest buffer that today's hard disks are sold with.
constexpr double kLargeCacheBytes = 512 * io::kMiB;
// Data this many times a cache's size is well beyond it: at most a quarter can be found there.
constexpr double kBeyondCacheFactor = 4;
// Among fewer scattered reads, luck can spare most of them a seek.
constexpr uint64_t kLeastScatteredReads = 16;

// A join may work in a narrower span than the probe did. Its reads still wait half a turn, which is
// a third of a random read across a whole disk, and a queue that is deeper and denser than the
// probe's gains up to a few times more.
constexpr double kShortestReadShare = 1.0 / 3;
constexpr double kMostGainOverProbedDepth = 4;

// How much faster than its profile a device may be without a cache's help. The probe finds a hard
// disk's rates to a tenth. Other devices drift by a quarter and more, and on
// those where it found no cache only a gross excess shows one.
double tolerated_excess(const io::DeviceProfile& device) {
  if (device.seek_bound) return 1.1;
  return device_cache_bytes(device) > 0 ? 1.5 : 4;
}

double positioning_seconds(const DeviceWork& work, const io::DeviceProfile& device) {
  const io::Traffic& traffic = work.traffic;
  if (traffic.scattered_reads < kLeastScatteredReads || traffic.request_seconds <= 0) return 0;
  const double mean_depth = traffic.request_seconds / work.seconds;
  const double each_seconds =
      std::max(kShortestReadShare * device.random_read_seconds / mean_depth,
               1 / (kMostGainOverProbedDepth * device.random_reads_per_second));
  return static_cast<double>(traffic.scattered_reads) * each_seconds;
}

// The smallest body of data whose fitting in the cache would explain the speed.
double reused_bytes(const DeviceWork& work) {
  const io::Traffic& traffic = work.traffic;
  // Without the decoy, the last repetition has left there just what this one reads.
  uint64_t bytes =
      work.started_cold ? work.input_bytes : std::min(work.input_bytes, traffic.read_bytes);
  // A spill that is under a tenth of the traffic cannot account for the tolerated excess.
  const uint64_t spill_traffic_bytes = traffic.spill_read_bytes + traffic.spill_write_bytes;
  if (10 * spill_traffic_bytes > traffic.read_bytes + traffic.write_bytes) {
    bytes = std::min(bytes, traffic.spill_write_bytes);
  }
  return static_cast<double>(std::max<uint64_t>(bytes, io::kAlignment));
}

}  // namespace

uint64_t device_cache_bytes(const io::DeviceProfile& device) {
  return static_cast<uint64_t>(
      device.cache_bytes.value_or(device.seek_bound ? kLargeCacheBytes : 0));
}

// An arm does one thing at a time; other devices may read and write at once. Seeks are set against
// the transfers and not added to them, since reading ahead can hide one behind the other.
double medium_seconds(const DeviceWork& work, const io::DeviceProfile& device) {
  const double read_seconds =
      static_cast<double>(work.traffic.read_bytes) / device.sequential_read_bytes_per_second;
  const double write_seconds =
      static_cast<double>(work.traffic.write_bytes) / device.sequential_write_bytes_per_second;
  if (!device.seek_bound) return std::max(read_seconds, write_seconds);
  return std::max((read_seconds + write_seconds) / work.zone_factor,
                  positioning_seconds(work, device));
}

std::optional<double> growth_to_avoid_cache(const DeviceWork& work,
                                            const io::DeviceProfile& device) {
  if (work.seconds * tolerated_excess(device) >= medium_seconds(work, device)) return std::nullopt;
  const auto seen_bytes = static_cast<double>(device_cache_bytes(device));
  const double reused = reused_bytes(work);
  // Here it is the profile that is wrong, as the error of the prediction will show.
  if (reused >= kBeyondCacheFactor * std::max(seen_bytes, kLargeCacheBytes)) return std::nullopt;
  const double enough_bytes = kBeyondCacheFactor * (seen_bytes > 0 ? seen_bytes : kLargeCacheBytes);
  return std::max(2.0, std::exp2(std::ceil(std::log2(enough_bytes / reused))));
}

// An instant device would save a join its waits and no more, so under a fifth of waiting its time
// says little about the device, unless the medium was about as busy as the processor.
const char* bound_of(const TimeSplit& time, double medium_share) {
  constexpr double kMostlyWaiting = 2.0 / 3;
  constexpr double kHardlyWaiting = 0.2;
  const double active_seconds = time.cpu_seconds + time.wait_seconds;
  if (time.wait_seconds > kMostlyWaiting * active_seconds) return "device";
  if (time.wait_seconds > kHardlyWaiting * active_seconds) return "both";
  return medium_share > 1 - kHardlyWaiting ? "both" : "processor";
}

}  // namespace joinbench::bench
