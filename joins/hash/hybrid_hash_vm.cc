// Hybrid hash in a hot set and virtual memory (Shapiro 1986, section 5). The hash table and the
// buffers have the hot set; the partitions are written to a paged pool. They are written side by
// side and read one after another, so if the pool holds a share Q of them, LRU throws out pages
// just before they are needed and finds Q squared at best. Aging each page once read finds Q.
#include <limits>

#include "joins/algorithms.h"
#include "joins/hash/hash_join.h"
#include "joins/hash/pass_plan.h"
#include "joins/parts/virtual_memory.h"

namespace joinbench::joins {
namespace {

void run(Join& join) {
  const VirtualMemory memory(join.worker());
  // Virtual memory cannot tell that a page will never be used again.
  join_partitions(join, first_pass(join, plan_hybrid), plan_hybrid, PartitionSpace::kKept);
  memory.report();
}

void estimate_cost(const Plan& plan, Estimate& estimate) {
  const double cached_bytes =
      estimate_hash_join(plan,
                         {plan_hybrid, plan_hybrid, VirtualMemory::Split(plan).hot_bytes,
                          std::numeric_limits<double>::infinity()},
                         estimate);
  VirtualMemory::estimate_paging(plan, cached_bytes, estimate);
  estimate.needs_space(cached_bytes);
}

double paper_pages(const Plan& plan) {
  const double transfers =
      shapiro::hybrid_hash(shapiro_pages(plan, VirtualMemory::Split(plan).hot_bytes));
  const double cached_bytes = transfers / 2 * static_cast<double>(plan.buffering.page_bytes());
  return input_pages(plan) + transfers * VirtualMemory::paged_share(plan, cached_bytes);
}

}  // namespace

Algorithm hybrid_hash_vm() {
  return {.name = "hybrid-hash-vm",
          .family = "hash",
          .summary = "Hybrid hash in a hot set, with its partitions in a paged pool",
          .kinds = join_kinds(),
          .options = {"hot_set", "paging", "buffer_share"},
          .run = run,
          .estimate = estimate_cost,
          .paper_pages = paper_pages};
}

}  // namespace joinbench::joins
