#include "bench/probe/write_cache.h"

#include <algorithm>
#include <limits>
#include <vector>

#include "bench/probe/load_generator.h"
#include "bench/probe/probe_file.h"
#include "bench/results/statistics.h"
#include "io/clock.h"

namespace joinbench::bench {
namespace {

constexpr double kLongestSeconds = 300;
constexpr size_t kWindowsForARate = 4;
// A slow spell this long is taken for the end of the cache, and a shorter one for a pause.
constexpr size_t kWindowsForAFall = 16;
constexpr double kFallenShare = 0.6;

double median_of(std::span<const double> rates) { return median({rates.begin(), rates.end()}); }

}  // namespace

WriteCache measure_write_cache(const Target& target, uint64_t most_bytes) {
  ProbeFile file(target, most_bytes);
  const uint64_t limit_bytes = file.capacity_bytes();
  const uint64_t window_bytes =
      std::clamp<uint64_t>(io::round_down(limit_bytes / 64, io::kMiB), io::kMiB, 256 * io::kMiB);
  const double deadline = io::now_seconds() + kLongestSeconds;
  std::vector<double> rates;
  for (;;) {
    const Slice window = append(file, rates.size() * window_bytes, window_bytes,
                                std::numeric_limits<double>::infinity());
    rates.push_back(window.point.bytes_per_second());
    const WriteCache found = find_write_cache(rates, window_bytes);
    if (found.cache_bytes || found.written_bytes + window_bytes > limit_bytes ||
        io::now_seconds() > deadline) {
      return found;
    }
  }
}

WriteCache find_write_cache(std::span<const double> bytes_per_second, uint64_t window_bytes) {
  const size_t windows = bytes_per_second.size();
  WriteCache found{
      .written_bytes = windows * window_bytes,
      .burst_bytes_per_second =
          median_of(bytes_per_second.first(std::min(windows, kWindowsForARate))),
      .sustained_bytes_per_second =
          median_of(bytes_per_second.last(std::min(io::divide_up(windows, 2), kWindowsForAFall)))};
  size_t fast = windows;
  while (fast > 0 && bytes_per_second[fast - 1] < kFallenShare * found.burst_bytes_per_second) {
    --fast;
  }
  if (windows - fast >= kWindowsForAFall) found.cache_bytes = fast * window_bytes;
  return found;
}

}  // namespace joinbench::bench
