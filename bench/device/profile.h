// What the probe finds.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "bench/results/run.h"
#include "io/ledger.h"
#include "io/tuning.h"
#include "joins/spec.h"

namespace joinbench::bench {

enum class Operation { kRead, kWrite, kMixed };

const char* name_of(Operation operation);
const char* name_of(io::Pattern pattern);

// One kind of traffic. Mixed traffic is reads and writes in turn.
struct Load {
  io::Pattern pattern;
  Operation operation;
  size_t request_bytes;
  size_t depth;
  size_t gap_bytes = 0;     // left out after each request of a skip pattern
  uint64_t span_bytes = 0;  // that random requests keep within, if less than they could
  size_t streams = 1;       // sequences, far apart, that take turns a request at a time

  constexpr size_t in_flight_bytes() const { return request_bytes * depth; }
  auto operator<=>(const Load&) const = default;
};

struct Percentiles {
  double p50;
  double p95;
  double p99;
};

// Each is multiplied by `unit`. Absent if nothing was counted.
std::optional<Percentiles> percentiles_of(const io::Histogram& histogram, double unit = 1);

struct Point {
  Load load;
  double requests_per_second;
  std::optional<Percentiles> latency_seconds;
  double cpu_seconds_per_request = 0;  // not kept in files
  size_t slices = 0;                   // that it is the median of; 0 if unknown

  double bytes_per_second() const {
    return requests_per_second * static_cast<double>(load.request_bytes);
  }
};

struct Profile {
  io::DeviceProfile device;
  joins::CpuProfile cpu;
  std::vector<Point> points;
  std::optional<uint64_t> file_bytes;
  std::optional<Soaking> soaking;     // `write_cache` in a file
  std::optional<bool> disturbed;      // by other I/O; absent if the device has no counters
  std::vector<std::string> warnings;  // about these figures; free of paths
};

}  // namespace joinbench::bench
