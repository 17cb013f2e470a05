#include "bench/run/least_memory.h"

#include <algorithm>
#include <cmath>

#include "bench/results/run.h"
#include "io/device/machine.h"
#include "io/units.h"
#include "workloads/dataset.h"

namespace joinbench::bench {

// With several times its tables in memory, and room for an engine's fixed needs, a join that still
// does not finish lacks no memory.
MemoryRange search_range(const workloads::Case& a_case) {
  constexpr size_t kTablesFactor = 4;
  const size_t least_bytes = a_case.database ? kLeastSoughtDatabaseBytes : io::kAlignment;
  const size_t first_bytes = std::max(a_case.memory_bytes, least_bytes);
  const size_t enough_bytes = std::min<uint64_t>(
      kTablesFactor * workloads::estimate_bytes(a_case.tables) + (a_case.database ? io::kGiB : 0),
      io::most_budget_bytes().value_or(SIZE_MAX) / 2);
  return {least_bytes, first_bytes,
          std::max(first_bytes, io::round_up(enough_bytes, io::kAlignment))};
}

// It steps by a factor until it has a size that is enough and one that is not, and then halves the
// ratio between them.
std::optional<size_t> find_least_memory(const MemoryRange& range,
                                        const std::function<bool(size_t bytes)>& finishes) {
  constexpr size_t kStep = 4;
  constexpr double kPrecision = 1.1;
  std::optional<size_t> enough;
  std::optional<size_t> too_little;
  for (size_t bytes = range.first_bytes;;) {
    (finishes(bytes) ? enough : too_little) = bytes;
    if (enough == range.least_bytes || too_little == range.most_bytes) return enough;
    if (!enough) {
      bytes = std::min(bytes * kStep, range.most_bytes);
    } else if (!too_little) {
      bytes = std::max(io::round_up(bytes / kStep, io::kAlignment), range.least_bytes);
    } else {
      const auto high = static_cast<double>(*enough);
      const auto low = static_cast<double>(*too_little);
      bytes = io::round_up(static_cast<size_t>(std::sqrt(low * high)), io::kAlignment);
      if (bytes >= *enough) bytes -= io::kAlignment;
      if (high <= kPrecision * low || bytes <= *too_little) return enough;
    }
  }
}

}  // namespace joinbench::bench
