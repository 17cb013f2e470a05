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
// credit. The soak has measured the lasting rates without a pause, so take
//
//   Soak soak(target, limit_bytes);
//   soak.until_steady(profile.device).add_to(profile);
//   soak.start();
//   profile.device = profile.device.sustained();
#pragma once

#include <atomic>
#include <cstdint>
#include <future>
#include <limits>
#include <memory>
#include <optional>
#include <span>

#include "bench/device/profile.h"
#include "bench/device/subject.h"
#include "bench/device/target.h"

namespace joinbench::bench {

struct SteadyState {
  WriteCache writes;     // has cache_bytes if a change was found
  bool settled = false;  // whether the last rate passed SNIA's test
  std::optional<io::Slowdown> slowdown =
      {};  // if a change was found; counted from the soak's start

  // With a warning if the rate fell and had no time to settle.
  void add_to(Profile& profile) const;
};

// A stretch of a soak's writes, until they were flushed.
struct Window {
  double bytes = 0;
  double seconds = 0;
};

// From at least one window. It cannot tell which traffic slows down, so it gives no `slowdown`.
SteadyState find_steady_state(std::span<const Window> windows);

// Not thread-safe. All its writes together stay within the limit, which is at least a MiB.
class Soak {
 public:
  // The target must outlive it. Throws UsageError if there is too little space; IoError.
  Soak(const Target& target, uint64_t limit_bytes);
  Soak(std::unique_ptr<Subject> subject, uint64_t limit_bytes);
  ~Soak();

  // The space that it takes, unless that is over a tenth of what is free. A file that is smaller
  // than the device's cache may make the lasting rate look better than it is.
  static uint64_t file_bytes(uint64_t limit_bytes);

  // Call it once, before start(). `rested` is the device's profile so far. Throws IoError; Stopped.
  SteadyState until_steady(const io::DeviceProfile& rested,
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
  Window write_window(uint64_t most_requests, double seconds);
  io::Slowdown slowdown_of(const WriteCache& writes, const io::DeviceProfile& rested);

  std::unique_ptr<Subject> subject_;
  uint64_t limit_bytes_;
  std::atomic<uint64_t> written_bytes_ = 0;
  std::atomic<bool> stopping_ = false;
  std::future<void> background_;
};

}  // namespace joinbench::bench
