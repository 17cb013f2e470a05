// Puts one kind of traffic on the probe's file, so that the medium serves it and not a cache: reads
// keep away from recent data, and the time of writes includes emptying the write cache.
#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <random>
#include <vector>

#include "bench/device/cache.h"
#include "bench/device/probe_file.h"
#include "bench/device/profile.h"

namespace joinbench::bench {

inline constexpr Load kSequentialWrite{io::Pattern::kSequential, Operation::kWrite, io::kMiB, 8};

// For files that are used between joins: enough to keep a disk streaming, and little of the
// program's allowance of memory.
inline constexpr Load kLightRead{io::Pattern::kSequential, Operation::kRead, 256 * io::kKiB, 4};
inline constexpr Load kLightWrite{io::Pattern::kSequential, Operation::kWrite, 256 * io::kKiB, 4};

// Above this, for 4 KiB, a request's place matters more than its size.
inline constexpr double kSlowReadSeconds = 1e-3;

// One short run of a load.
struct Slice {
  Point point;
  uint64_t bytes;
  double seconds;
  std::optional<ForeignTraffic> foreign;
};

// A slice sends no more once it reaches either, but always sends as many as its depth.
struct SliceLimit {
  double seconds = std::numeric_limits<double>::infinity();
  uint64_t requests = std::numeric_limits<uint64_t>::max();
};

// Reads or writes at `offset_of` 0, 1 and so on: `requests` of them, or as many as `seconds` allow.
Slice transfer(TimedFile& file, const Load& load, uint64_t requests, double seconds,
               const std::function<uint64_t(uint64_t)>& offset_of);

// Covers the file, or as much as `seconds` allow, a piece at a time. The pieces are shuffled, the
// same way each time.
Slice transfer_shuffled(TimedFile& file, const Load& load, uint64_t piece_bytes,
                        double seconds = std::numeric_limits<double>::infinity());

// Appends `bytes` at `offset`, or as many as `seconds` allow. The write cache may still hold some.
Slice append(TimedFile& file, uint64_t offset, uint64_t bytes, double seconds);

// Both flush. They return how long that took, and how much longer than with nothing to flush.
double flush_seconds(TimedFile& file);
double drain_seconds(TimedFile& file);

// The load as the file can run it: pread and pwrite have no depth.
Load feasible(const TimedFile& file, Load load);

class LoadGenerator {
 public:
  // For a file of whole MiB that was just written in order. Reads avoid its latest `warm_bytes`.
  // `read_seconds` is about what one takes that no cache serves.
  LoadGenerator(TimedFile& file, uint64_t file_bytes, uint64_t warm_bytes, double read_seconds);

  // What random reads are spread over.
  uint64_t cold_bytes() const { return recency_.file_bytes() - warm_bytes_; }

  Slice run(const Load& load, const SliceLimit& limit);
  // The same, but it leaves its writes in the write cache. Of mixed traffic, one request in
  // `read_period` reads.
  Slice send(const Load& load, const SliceLimit& limit, uint64_t read_period = 2);

 private:
  struct Stream {
    uint64_t offset;
    uint64_t end;
  };

  void lay_out(const Load& load, const SliceLimit& limit);
  std::optional<uint64_t> next_offset(const Load& load, io::Op op, uint64_t n);

  TimedFile& file_;
  uint64_t warm_bytes_;
  double read_seconds_;
  Recency recency_;
  std::mt19937_64 random_;
  std::optional<Load> last_load_;
  std::vector<Stream> streams_;  // a random load has one, and keeps within it
};

// Writes the probe's file for the first time, which gives the rate into fresh space.
struct Fill {
  std::vector<Slice> slices;
  double drain_seconds;  // of the write cache, after the last
  Slice whole;           // all of that together, without latencies
};

// In order, to the file's capacity or for as long as `seconds` allow, and then flushes.
Fill fill_file(TimedFile& file, double seconds);

}  // namespace joinbench::bench
