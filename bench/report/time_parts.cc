#include "bench/report/time_parts.h"

#include <algorithm>

#include <nlohmann/json.hpp>

namespace joinbench::bench {

std::optional<TimeParts> time_parts(const Run& run, const Sample& sample) {
  if (!sample.timed() || sample.cpu_seconds.empty()) return std::nullopt;
  const nlohmann::ordered_json& entry = *sample.entry;
  const bool striped = entry.contains("folders");
  if (run.cached || striped || run.context->value("foreign_profile", false)) return std::nullopt;
  if (!entry.contains("io_wait_seconds")) return std::nullopt;

  const double seconds = sample.median_seconds();
  const double all_wait_seconds = entry.at("io_wait_seconds");  // summed over the threads
  const double wait_seconds =
      seconds * all_wait_seconds / (all_wait_seconds + sample.cpu_seconds.front());
  const double read_seconds =
      entry.at("read_bytes").get<double>() / run.sequential_read_bytes_per_second;
  const double write_seconds =
      entry.at("write_bytes").get<double>() / run.sequential_write_bytes_per_second;
  const double transfer_seconds = std::min(read_seconds + write_seconds, wait_seconds);
  // For files that record no floor. Only an arm must take reads and writes in turn.
  const double least_seconds =
      run.seek_bound ? read_seconds + write_seconds : std::max(read_seconds, write_seconds);
  return TimeParts{.transfer_seconds = transfer_seconds,
                   .positioning_seconds = wait_seconds - transfer_seconds,
                   .processor_seconds = seconds - wait_seconds,
                   .floor_seconds = entry.value("medium_seconds", least_seconds)};
}

}  // namespace joinbench::bench
