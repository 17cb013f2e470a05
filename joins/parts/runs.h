// External sorting: forming sorted runs, and merging them into fewer.
#pragma once

#include <vector>

#include "joins/core/scan.h"
#include "joins/cost/estimate.h"

namespace joinbench::joins {

using Runs = std::vector<Relation>;

// One thread's split of `memory_bytes` for forming runs.
struct RunPlan {
  RunPlan(const Buffering& buffering, size_t memory_bytes, const TableInfo& info, RunFormation how);

  // On random input.
  uint64_t expected_runs(uint64_t rows, size_t threads) const;

  RunFormation formation;
  io::Shape shape;  // for reading, and the same again for writing
  Capacity capacity;
  double held_rows;  // at a time
};

// On one thread. `rows` are those of `source`, or a part of them.
Runs write_runs(Worker& worker, const RunPlan& plan, RowSource& rows, const Relation& source,
                bool fences);

// Load-sort-store uses all the worker's threads. A sorted relation is its own one run.
Runs make_runs(Worker& worker, const Relation& source, bool fences = false);

// The split of `memory_bytes` for merging, where `runs_at_once` would need one pass.
struct MergePlan {
  MergePlan(const Buffering& buffering, size_t memory_bytes, size_t runs_at_once);

  io::Shape write_shape;
  size_t read_bytes;  // for all the runs together
  size_t fan_in;
};

// Merges until at most `target` runs remain, on all the worker's threads. Textbook buffering makes
// whole passes, as the papers count; tuned buffering merges only as many short runs as it must.
void merge_down(Worker& worker, Runs& runs, size_t target, size_t fan_in, bool fences = false);

// The costs. `on_device` is the share of the runs that is not kept in memory.
// Returns the number of runs.
uint64_t estimate_runs(const Plan& plan, Side side, size_t memory_bytes, double on_device,
                       Estimate& estimate);
// Returns the bytes of the runs that it makes.
double estimate_merge_down(const Plan& plan, const TableInfo& info, uint64_t runs, uint64_t target,
                           const MergePlan& merge, double on_device, Estimate& estimate);

}  // namespace joinbench::joins
