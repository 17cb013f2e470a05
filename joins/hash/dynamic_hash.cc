// Hybrid hash with dynamic destaging (Graefe 1990, section 2.2). It starts as if the smaller input
// fitted. Whenever memory overflows it gives up some hash values and destages their rows to many
// overflow files; the probe input is split by the same rule. Pairs of files are then joined in the
// same way. It writes and reads the share of both inputs that did not stay in memory, and decides
// that share by what it sees. The estimate, which is the same as every planner's, only sets the
// number of files, and makes the last destaging exact where it is right.
#include "joins/algorithms.h"
#include "joins/hash/hash_join.h"
#include "joins/hash/hybrid_hash.h"
#include "joins/hash/set_pass.h"

namespace joinbench::joins {
namespace {

// Optimistic: hybrid hash's overflow files stand ready, but every hash value starts in memory.
PassPlan plan_optimistic(const PassMemory& memory) {
  if (memory.build_fits()) return memory.all_resident(memory.most_standby_partitions());
  PassPlan plan = memory.hedged(plan_hybrid(memory));
  plan.first_share = 1;
  return plan;
}

std::vector<HashTask> join_and_destage(Join& join) {
  const Plan& plan = join.plan;
  if (!plan.options.hot_keys || table_fits(join.worker(), plan.believed(plan.smaller()))) {
    return first_pass(join, plan_optimistic);
  }
  join.phase("sample");
  const HotKeys hot(join.worker(), join.input(plan.larger()), /*seed=*/0);
  join.count("hot_keys", static_cast<double>(hot.size()));
  return first_pass(join, plan_optimistic, &hot);
}

std::vector<HashTask> start_set_operation(Join& join) {
  join.phase("build");
  return run_set_pass(join.worker(), whole_inputs(join));
}

// An overflow file's size is known, so there is nothing to find out by starting with all of it.
void run(Join& join) {
  const bool sets = is_set_operation(join.plan.spec.kind);
  join_partitions(join, sets ? start_set_operation(join) : join_and_destage(join), plan_hybrid);
}

void estimate_cost(const Plan& plan, Estimate& estimate) {
  estimate_hash_join(plan, {plan_optimistic, plan_hybrid, plan.memory_bytes}, estimate);
}

double paper_pages(const Plan& plan) {
  const shapiro::Parameters pages = shapiro_pages(plan, plan.memory_bytes);
  return input_pages(plan) +
         graefe::hybrid_hash({pages.r, pages.s, pages.memory / pages.fudge, 1, 1});
}

}  // namespace

Algorithm dynamic_hash() {
  return {.name = "dynamic-hash",
          .family = "hash",
          .summary = "Hybrid hash that starts in memory and destages as it overflows",
          .kinds = all_kinds(),
          .options = {"hot_keys", "buffer_share", "compression"},
          .parallel = true,
          .run = run,
          .estimate = estimate_cost,
          .paper_pages = paper_pages};
}

}  // namespace joinbench::joins
