// What the sort joins share: form runs of both inputs, merge them until the variant's last phase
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

// A sort join that keeps runs in its spare memory (Shapiro 1986, section 2.1).
void run_with_spare_memory(Join& join, negri::Variant variant);
void estimate_with_spare_memory(const Plan& plan, negri::Variant variant, Estimate& estimate);
double pages_with_spare_memory(const Plan& plan, negri::Variant variant);

template <negri::Variant kVariant>
Algorithm sort_join_algorithm(const char* name, const char* summary) {
  return {
      .name = name,
      .family = "sort",
      .summary = summary,
      .kinds = all_kinds(),
      .options = {"run_formation", "spare_memory", "working_share", "compression"},
      .parallel = true,
      .run = [](Join& join) { run_with_spare_memory(join, kVariant); },
      .estimate = [](const Plan& plan,
                     Estimate& estimate) { estimate_with_spare_memory(plan, kVariant, estimate); },
      .paper_pages = [](const Plan& plan) { return pages_with_spare_memory(plan, kVariant); }};
}

}  // namespace joinbench::joins
