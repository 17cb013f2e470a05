#include "bench/summary/time_parts.h"

#include <algorithm>

#include <nlohmann/json.hpp>

namespace joinbench::bench {

std::optional<TimeParts> time_parts(const Run& run, const Case& a_case) {
  if (!a_case.timed() || run.cached || run.foreign_profile || run.json->contains("stripes")) {
    return std::nullopt;
  }
  const Repetition& middle = a_case.middle();
  if (!middle.io_wait_seconds || middle.cpu_seconds.value_or(0) == 0) return std::nullopt;

  const double seconds = a_case.median_seconds();
  const double wait_seconds =
      seconds * *middle.io_wait_seconds / (*middle.io_wait_seconds + *middle.cpu_seconds);
  const double read_seconds = *middle.read_bytes / run.sequential_read_bytes_per_second;
  const double write_seconds = *middle.write_bytes / run.sequential_write_bytes_per_second;
  const double transfer_seconds = std::min(read_seconds + write_seconds, wait_seconds);
  // For files that record no floor. Only an arm must take reads and writes in turn.
  const double least_seconds =
      run.seek_bound ? read_seconds + write_seconds : std::max(read_seconds, write_seconds);
  return TimeParts{.transfer_seconds = transfer_seconds,
                   .positioning_seconds = wait_seconds - transfer_seconds,
                   .processor_seconds = seconds - wait_seconds,
                   .floor_seconds = middle.medium_seconds.value_or(least_seconds)};
}

}  // namespace joinbench::bench
