// Sort-merge in a hot set and virtual memory (Shapiro 1986, section 5). Forming and merging runs
// have the hot set; the runs are written to a paged pool. They are written one after another and
// read side by side, so if the pool holds a share Q of them, LRU finds Q squared at best. With page
// aging it finds Q, and the join costs the same as with real memory.
#include <limits>

#include "joins/algorithms.h"
#include "joins/parts/virtual_memory.h"
#include "joins/sort/sort_join.h"

namespace joinbench::joins {
namespace {

void run(Join& join) {
  const VirtualMemory memory(join.worker());
  sort_join(join, negri::Variant::kJm2);
  memory.report();
}

void estimate_cost(const Plan& plan, Estimate& estimate) {
  const double cached_bytes =
      estimate_sort_join(plan, negri::Variant::kJm2, VirtualMemory::Split(plan).hot_bytes,
                         std::numeric_limits<double>::infinity(), estimate);
  VirtualMemory::estimate_paging(plan, cached_bytes, estimate);
  estimate.needs_space(2 * unsorted_bytes(plan));
}

double paper_pages(const Plan& plan) {
  const double all =
      sort_join_pages(plan, negri::Variant::kJm2, VirtualMemory::Split(plan).hot_bytes);
  return input_pages(plan) +
         (all - input_pages(plan)) * VirtualMemory::paged_share(plan, unsorted_bytes(plan));
}

}  // namespace

Algorithm sort_merge_vm() {
  return {.name = "sort-merge-vm",
          .family = "sort",
          .summary = "Join during merge in a hot set, with its runs in a paged pool",
          .kinds = all_kinds(),
          .options = {"run_formation", "hot_set", "paging"},
          .run = run,
          .estimate = estimate_cost,
          .paper_pages = paper_pages};
}

}  // namespace joinbench::joins
