// What the index joins' descriptions share. The left input is the outer one, and the index is on
// the right.
#pragma once

#include <functional>

#include "joins/core/join.h"
#include "joins/cost/estimate.h"
#include "joins/cost/papers.h"

namespace joinbench::joins {

inline std::vector<Kind> index_kinds() {
  return {Kind::kInner, Kind::kLeft, Kind::kSemi, Kind::kAnti};
}

// Throws UsageError if add_indexes has not been called.
const Index& index_of(const Plan& plan, Side side);

// So many eighths of the memory.
inline size_t eighths(const Plan& plan, size_t count) {
  return io::round_down(plan.memory_bytes / 8 * count, io::kAlignment);
}

inline size_t each_of(size_t bytes, size_t threads) {
  return io::round_down(bytes / threads, io::kAlignment);
}

// For reading pages in order. Where jumps are dear, several sweeps would only slow each other.
inline size_t sweeping_threads(const Plan& plan) {
  return plan.buffering.tuning().takes_turns ? 1 : plan.threads;
}

// For reading pages at random. Each thread has pools of its own, so more threads may have more
// `misses`, but they keep more of them in flight. This is the most that do not lose by it.
size_t pooling_threads(const Plan& plan, const std::function<double(size_t threads)>& misses);

void estimate_outer_scan(const Plan& plan, Estimate& estimate);

// The join's sizes in the terms of Cheng et al.
cheng::Query cheng_query(const Plan& plan);

}  // namespace joinbench::joins
