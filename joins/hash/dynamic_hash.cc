// Hybrid hash with dynamic destaging (Graefe 1990, section 2.2). It starts as if the smaller input
// fitted. Whenever memory overflows it gives up some hash values and destages their rows to many
// overflow files; the probe input is split by the same rule. Pairs of files are then joined in the
// same way. It writes and reads the share of both inputs that did not stay in memory, and decides
// that share by what it sees. The estimate, which is the same as every planner's, only sets the
// number of files, and makes the last destaging exact where it is right. Under skew, the build
// rows of the probe input's most frequent keys are the last to be destaged: see hot_keys.h.
#include "joins/algorithms.h"
#include "joins/hash/hash_join.h"
#include "joins/hash/pass.h"
#include "joins/hash/pass_plan.h"

namespace joinbench::joins {
namespace {

// Optimistic: hybrid hash's overflow files stand ready, but every hash value starts in memory.
PassPlan plan_optimistic(const PassMemory& memory) {
  if (memory.build_fits()) return memory.all_resident(memory.most_standby_partitions());
  PassPlan plan = memory.hedged(plan_hybrid(memory));
  plan.first_share = 1;
  return plan;
}

// The papers know nothing of them.
bool keeps_hot_keys(const Plan& plan) {
  return plan.options.hot_keys && !plan.buffering.textbook() && !is_set_operation(plan.spec.kind);
}

std::vector<HashTask> join_and_destage(Join& join) {
  const Plan& plan = join.plan;
  const TableInfo build = plan.believed(plan.smaller());
  if (!keeps_hot_keys(plan) || table_fits(join.worker(), build))
    return first_pass(join, plan_optimistic);
  const std::optional<HotKeys> hot = HotKeys::find(join.worker(), join.input(plan.larger()), build);
  join.count("hot_keys", hot ? static_cast<double>(hot->size()) : 0);
  return first_pass(join, plan_optimistic, hot ? &*hot : nullptr);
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
  HashCost cost{plan_optimistic, plan_hybrid, plan.memory_bytes};
  if (const double exponent = plan.spec.input(plan.larger()).zipf_exponent;
      keeps_hot_keys(plan) && exponent > 0) {
    cost.skew = Skew::of_zipf(exponent, rows_in(plan.seen(plan.smaller())),
                              rows_in(plan.seen(plan.larger())));
  }
  estimate_hash_join(plan, cost, estimate);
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
