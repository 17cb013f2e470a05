// What the index joins' descriptions share. The left input is the outer one, and the index is on
// the right.
#pragma once

#include "joins/core/join.h"
#include "joins/cost/cheng.h"
#include "joins/cost/estimate.h"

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

void estimate_outer_scan(const Plan& plan, Estimate& estimate);

// The join's sizes in the terms of Cheng et al.
cheng::Query cheng_query(const Plan& plan);

}  // namespace joinbench::joins
