// Brings a device to its lasting speed, and keeps it there. Many SSDs take their first gigabytes
// several times faster than the rest; so do shingled disks, and volumes that have burst credit.
//
// A soak overwrites one file with incompressible data. Its writes are large, and take turns among
// many places as a partitioning join's do, since one stream would never fill a shingled disk's
// cache. As in SNIA's test, a rate is steady if over five rounds its range is within 20% of its
// mean and its drift within 10%. A rate that is steady from the start proves nothing, so a soak
// goes on to its limit unless the rate has fallen and settled.
//
// To profile the tired device, do not probe it again: a probe pauses, and its light loads earn
// credit. The soak has measured the lasting rates without a pause, so take the profile's
// `device.sustained()`.
#pragma once

#include <atomic>
#include <cstdint>
#include <future>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "bench/device/probe_file.h"
#include "bench/device/profile.h"
#include "bench/device/target.h"

namespace joinbench::bench {

// The rate of a soak's last readings, if they pass SNIA's test.
std::optional<double> steady_rate(std::span<const Reading> readings);

// Not thread-safe. All its writes together stay within the limit, which is at least a MiB.
class Soak {
 public:
  // The target must outlive it. Throws UsageError if there is too little space; IoError.
  Soak(const Target& target, uint64_t limit_bytes);
  Soak(std::unique_ptr<TimedFile> file, uint64_t limit_bytes);
  ~Soak();

  // The space that it takes, unless that is over a tenth of what is free. A file that is smaller
  // than the device's cache may make the lasting rate look better than it is.
  static uint64_t file_bytes(uint64_t limit_bytes);

  // Call it once, before start(). It gives the profile its `soaking` and, after a fall, a
  // `slowdown` that counts from the soak's start, with a warning if the rate had no time to settle.
  // Returns its readings, which count from there too. Throws IoError; Stopped.
  std::vector<Reading> until_steady(Profile& profile,
                                    double most_seconds = std::numeric_limits<double>::infinity());

  // Writes on a thread of its own until stop() or the limit, so that the device cannot recover.
  void start();
  // Returns once those writes are flushed, and throws what they threw. Harmless if none run.
  void stop();

  uint64_t written_bytes() const { return written_bytes_; }
  // Whether the limit is reached, so that start() no longer keeps the device from recovering.
  bool exhausted() const { return requests_left() == 0; }

 private:
  uint64_t requests_left() const;
  // Returns the rate.
  double write_for(double seconds, uint64_t most_requests);
  io::Slowdown slowdown_of(const Soaking& soaking, const io::DeviceProfile& rested);

  std::unique_ptr<TimedFile> file_;
  uint64_t limit_bytes_;
  std::atomic<uint64_t> written_bytes_ = 0;
  std::atomic<bool> stopping_ = false;
  std::future<void> background_;
};

}  // namespace joinbench::bench
