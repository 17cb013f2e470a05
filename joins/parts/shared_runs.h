// Load-sort-store on many threads, which makes the same runs as one thread would.
//
// The threads fill one memory-load together, and cut it into key ranges by counting. Each then
// takes a range at a time, sorts it in its own cache, and appends it to the run in its turn.
#pragma once

#include "joins/parts/runs.h"

namespace joinbench::joins {

struct SharedRunPlan {
  SharedRunPlan(const Buffering& buffering, size_t memory_bytes, const TableInfo& info,
                size_t most_threads);

  size_t threads;      // if one, the memory is too little to share and nothing is set aside
  size_t stage_bytes;  // of each thread
  size_t most_ranges;
  size_t counts_bytes;
  RunPlan runs;
};

Runs write_shared_runs(Worker& worker, const SharedRunPlan& plan, const Relation& source);

}  // namespace joinbench::joins
