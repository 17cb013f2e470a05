// What the probe puts its loads on: a file on a device, with the clock that times it and the
// counters that witness it. Tests give it a model of a drive on a virtual clock instead.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "io/engine.h"
#include "io/units.h"

namespace joinbench::bench {

// What the device has moved that was not asked of the file.
struct ForeignTraffic {
  uint64_t read_bytes = 0;
  uint64_t write_bytes = 0;  // and discards
};

class TimedFile {
 public:
  // The most that may be in flight.
  static constexpr size_t kMostRequests = 32;
  static constexpr size_t kMostBytes = 8 * io::kMiB;

  virtual ~TimedFile() = default;

  // What has not been written reads as zeros without any I/O, so write it first.
  virtual uint64_t capacity_bytes() const = 0;
  // False for pread and pwrite.
  virtual bool has_depth() const = 0;
  virtual double now_seconds() const = 0;
  virtual double cpu_seconds() const = 0;

  // Requests in flight together have one size, and each its own slot, counted from 0.
  virtual void start(size_t slot, io::Op op, uint64_t offset, size_t bytes) = 0;
  // Waits for at least one request, and gives the slots that have become free.
  virtual void wait(std::vector<size_t>& slots) = 0;
  // Waits until the device has emptied its write cache.
  virtual void flush() = 0;
  // Since the last call. Nothing may be in flight. Absent if the device has no counters.
  virtual std::optional<ForeignTraffic> take_foreign_traffic() = 0;
};

}  // namespace joinbench::bench
