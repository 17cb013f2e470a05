// A temporary file to put loads on, reached through the same queue that the joins use.
#pragma once

#include <array>
#include <random>

#include "bench/device/target.h"
#include "bench/device/timed_file.h"
#include "io/device/counters.h"
#include "io/runtime.h"
#include "io/temp_file.h"

namespace joinbench::bench {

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
