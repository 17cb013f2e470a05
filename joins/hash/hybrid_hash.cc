// Hybrid hash (Shapiro 1986, section 2.5). From the estimated size it fixes B, the fewest files
// whose partitions will fit in memory, and gives the memory that their buffers leave to R0, which
// is joined while the inputs are partitioned. The rest of both inputs is written and read once. If
// R0 overflows, some of it is spread over the files (4.3); a file too large is partitioned again
// (4.1).
#include "joins/algorithms.h"
#include "joins/hash/hash_join.h"
#include "joins/hash/pass_plan.h"

namespace joinbench::joins {
namespace {

void run(Join& join) { join_partitions(join, first_pass(join, plan_hybrid), plan_hybrid); }

void estimate_cost(const Plan& plan, Estimate& estimate) {
  estimate_hash_join(plan, {plan_hybrid, plan_hybrid, plan.memory_bytes}, estimate);
}

double paper_pages(const Plan& plan) {
  return input_pages(plan) + shapiro::hybrid_hash(shapiro_pages(plan, plan.memory_bytes));
}

}  // namespace

// Shapiro has B = ceil((F R - M) / (M - 1)): with a page for each file, R0 gets M - B pages, and
// each of the B partitions M. Here the buffers' size depends on B too, so B is found by counting up
// from what R0 would leave over if it had all the memory.
PassPlan plan_hybrid(const PassMemory& memory) {
  if (memory.build_fits()) return memory.all_resident();
  const size_t for_cache = memory.partitions_to_cache_overflow();
  const size_t most = std::min(memory.partitions_to_fit(), memory.most_partitions());
  size_t files = std::max(io::minus_or_zero(memory.partitions_to_fit(), 2), for_cache);
  while (files < most && !memory.partitions_fit(memory.partly_resident(files))) {
    ++files;
  }
  return memory.near(files, for_cache, &PassMemory::partly_resident);
}

Algorithm hybrid_hash() {
  return {.name = "hybrid-hash",
          .family = "hash",
          .summary = "Partitions into B files and joins R0 in memory, both planned up front",
          .kinds = join_kinds(),
          .options = {"buffer_share", "compression"},
          .parallel = true,
          .run = run,
          .estimate = estimate_cost,
          .paper_pages = paper_pages};
}

}  // namespace joinbench::joins
