// A temporary file to put loads on, reached through the same queue that the joins use.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <random>
#include <vector>

#include "bench/device/target.h"
#include "io/device/counters.h"
#include "io/engine.h"
#include "io/runtime.h"
#include "io/temp_file.h"
#include "io/units.h"

namespace joinbench::bench {

// What the probe puts its loads on: a file on a device, with the clock that times it and the
// counters that witness it. Tests give it a model of a drive on a virtual clock instead.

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

class ProbeFile : public TimedFile {
 public:
  // A file that stays open beside joins names the little that it will have in flight, and pins no
  // thread. Throws IoError.
  ProbeFile(const Target& target, uint64_t bytes, std::optional<size_t> in_flight_bytes = {});

  uint64_t capacity_bytes() const override { return file_.size_bytes(); }
  bool has_depth() const override;
  double now_seconds() const override;
  double cpu_seconds() const override;
  void start(size_t slot, io::Op op, uint64_t offset, size_t bytes) override;
  void wait(std::vector<size_t>& slots) override;
  void flush() override;
  std::optional<ForeignTraffic> take_foreign_traffic() override;

 private:
  const Target& target_;
  io::Runtime runtime_;
  io::Buffer buffer_;
  io::TempFile file_;
  std::array<io::Ticket, kMostRequests> tickets_;
  std::vector<size_t> busy_slots_;
  std::mt19937_64 random_;

  // Since the last look at the counters, and what they said then.
  io::ProcessCounters asked_;
  std::optional<io::ProcessCounters> process_before_;
  std::optional<io::DeviceCounters> device_before_;
};

// Less than wanted if that is over half the free space, or over the limit on a file's size. Throws
// UsageError if there is too little space.
uint64_t affordable_bytes(const io::Folder& folder, uint64_t wanted_bytes);

}  // namespace joinbench::bench
