// The sort joins: form runs of both inputs, merge them until the variant's last phase
// fits in memory, and join while merging what is left. Threads share each memory-load and each
// merge, a range of keys at a time.
#pragma once

#include "joins/core/join.h"
#include "joins/cost/estimate.h"
#include "joins/cost/papers.h"
#include "joins/parts/runs.h"

namespace joinbench::joins {

// How far to merge each side, left first.
struct MergeSchedule {
  MergeSchedule(const Buffering& buffering, size_t memory_bytes, negri::Variant variant,
                negri::Sizes pages, negri::Sizes runs);

  size_t join_read_bytes;  // for all the runs of the last phase
  size_t fan_in;
  negri::Sizes passes;
  negri::Sizes targets;  // runs that may remain
};

// With all of the worker's memory.
void sort_join(Join& join, negri::Variant variant);
// Its last phase.
void join_runs(Worker& worker, const Runs& left, const Runs& right);

// Reports "runs" and "mean_run_pages", for the runs of both inputs together.
void report_runs(Join& join, uint64_t runs, uint64_t pages);

// `memory_bytes` is the working memory, and `spared_bytes` of the runs stay off the device.
// Returns the bytes of all runs.
double estimate_sort_join(const Plan& plan, negri::Variant variant, size_t memory_bytes,
                          double spared_bytes, Estimate& estimate);
// Formula 5 of Negri and Pelagatti, without the result.
double sort_join_pages(const Plan& plan, negri::Variant variant, size_t memory_bytes);
// Of the inputs that have to be sorted.
double unsorted_bytes(const Plan& plan);

}  // namespace joinbench::joins
