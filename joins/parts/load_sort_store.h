// Forms runs by load-sort-store. They are the same on any number of threads.
//
// The threads fill one memory-load together, and cut it into key ranges by counting. Each then
// takes a range at a time, sorts it in its own cache, and appends it to the run in its turn. For a
// lone thread the whole load is one range.
#pragma once

#include "joins/parts/runs.h"

namespace joinbench::joins {

struct LoadPlan {
  LoadPlan(const Buffering& buffering, size_t memory_bytes, const TableInfo& info,
           size_t most_threads);
  // For one thread.
  explicit LoadPlan(const RunPlan& plan) : runs(plan) {}

  size_t threads = 1;      // if one, nothing is set aside for sharing
  size_t stage_bytes = 0;  // of each thread
  size_t most_ranges = 1;
  size_t counts_bytes = 0;
  RunPlan runs;
};

Runs load_sort_store(Worker& worker, const LoadPlan& plan, const Relation& source, bool fences);
// On one thread, with the arguments of write_runs.
Runs load_sort_store(Worker& worker, const RunPlan& plan, RowSource& rows, const Relation& source,
                     bool fences);

}  // namespace joinbench::joins
