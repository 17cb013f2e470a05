// The block nested loop: all memory but the inner input's buffer holds a block of the outer input,
// and the inner is scanned once for each block. It writes nothing, and all its reads are
// sequential. Skew changes nothing.
#include "joins/algorithms.h"
#include "joins/cost/papers.h"
#include "joins/nested/loops.h"

namespace joinbench::joins {

Algorithm block_nested_loop() {
  static constexpr auto kStyle = BlockPlan::Style::kBlock;
  return {
      .name = "block-nested-loop",
      .family = "nested",
      .summary = "Scans the inner input once for each memory-load of the outer",
      .kinds = join_kinds(),
      .options = {"compression"},
      .parallel = true,
      .run = [](Join& join) { run_loops(join, kStyle); },
      .estimate = [](const Plan& plan,
                     Estimate& estimate) { estimate_loops(plan, kStyle, estimate); },
      .paper_pages =
          [](const Plan& plan) {
            const LoopPages pages(plan);
            return pages.screened +
                   lecture::block_nested_loop(pages.outer, pages.inner, pages.block);
          },
      .usable_threads = threads_with_ample_memory,
  };
}

}  // namespace joinbench::joins
