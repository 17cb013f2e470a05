// What a database's reads cost on a device, and what it takes to get the device's best.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "bench/device/profile.h"
#include "io/units.h"

namespace joinbench::bench {

// The join that the index's crossover is worked out for, on one thread: some rows, each of which
// matches one row of this table.
inline constexpr uint64_t kCrossoverTableBytes = io::kGiB;
inline constexpr uint32_t kCrossoverRowBytes = 128;
inline constexpr size_t kCrossoverMemoryBytes = 32 * io::kMiB;

struct DatabaseCosts {
  // The time of a random 8 KiB read over that of 8 KiB in a scan: alone, and with 32 in flight.
  double random_page_cost;
  double queued_random_page_cost;
  // Of the sequential reads that were tried, the least in flight that got 90% of the best rate.
  std::optional<io::Shape> scan;
  // The least depth tried at which small random reads got 90% of their best rate.
  std::optional<size_t> random_depth;
  bool deeper_may_gain = false;  // whether that is the deepest tried, and so only a lower bound
  bool swept;  // whether sizes of request were tried, which a brief probe does not do
  size_t gap_bytes;
  // Predicted: the most rows for which index-nested-loop beats dynamic-hash's scan. Absent if the
  // index wins for none, or for all.
  std::optional<uint64_t> index_crossover_rows;
};

DatabaseCosts database_costs_of(const Profile& profile);

std::string database_costs_text(const DatabaseCosts& costs);

}  // namespace joinbench::bench
