// `memory: least`: the search for the least memory in which a join finishes.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>

#include "workloads/workload.h"

namespace joinbench::bench {

// About how many joins one search runs, for forecasts.
inline constexpr size_t kJoinsInSearch = 8;

struct MemoryRange {
  size_t least_bytes;
  size_t first_bytes;  // to try
  size_t most_bytes;
};

// Where it is worth looking for this case, on this machine.
MemoryRange search_range(const workloads::Case& a_case);

// A size in which the join `finishes`. It is the least of the range, or else the join did not
// finish in one that is at most 10% or a page smaller. It is the last size for which `finishes` was
// true, and absent if it never was.
std::optional<size_t> find_least_memory(const MemoryRange& range,
                                        const std::function<bool(size_t bytes)>& finishes);

}  // namespace joinbench::bench
