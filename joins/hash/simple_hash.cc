// Simple hash (Shapiro 1986, section 2.3). Each pass joins as many hash values as fit in memory and
// passes over the rest, to one file for each input, which the next pass reads. If the smaller input
// fits, this is classic hashing. Its writes are sequential, but they grow with the square of the
// number of passes. When the table overflows, some hash values join those passed over (4.2).
#include "joins/algorithms.h"
#include "joins/hash/hash_join.h"

namespace joinbench::joins {
namespace {

// P = min(M, F R) pages of hash table, and one file for the rows that are passed over.
PassPlan plan_simple(const PassMemory& memory) {
  return memory.build_fits() ? memory.all_resident() : memory.partly_resident(1);
}

// Every later pass is like the first, over what the last one passed over.
void run(Join& join) { join_partitions(join, first_pass(join, plan_simple), plan_simple); }

void estimate_cost(const Plan& plan, Estimate& estimate) {
  estimate_hash_join(plan, {plan_simple, plan_simple, plan.memory_bytes}, estimate);
}

double paper_pages(const Plan& plan) {
  return input_pages(plan) + shapiro::simple_hash(shapiro_pages(plan, plan.memory_bytes));
}

}  // namespace

Algorithm simple_hash() {
  return {.name = "simple-hash",
          .family = "hash",
          .summary = "Joins a memory-load of hash values in each pass and writes out the rest",
          .kinds = join_kinds(),
          .options = {"buffer_share", "compression"},
          .parallel = true,
          .run = run,
          .estimate = estimate_cost,
          .paper_pages = paper_pages};
}

}  // namespace joinbench::joins
