// The zig-zag join: a block nested loop whose inner scans go forward and backward in turn. Each
// starts with the page that the last ended on, which saves one read for each block. On a disk that
// seeks, reading backward costs a seek for each request, which is far more than that saves.
#include "joins/algorithms.h"
#include "joins/cost/papers.h"
#include "joins/nested/loops.h"

namespace joinbench::joins {

Algorithm zigzag() {
  static constexpr auto kStyle = BlockPlan::Style::kZigzag;
  return {
      .name = "zigzag",
      .family = "nested",
      .summary = "A block nested loop that scans to and fro, keeping the turning page",
      .kinds = join_kinds(),
      .options = {"compression"},
      .run = [](Join& join) { run_loops(join, kStyle); },
      .estimate = [](const Plan& plan,
                     Estimate& estimate) { estimate_loops(plan, kStyle, estimate); },
      .paper_pages =
          [](const Plan& plan) {
            const LoopPages pages(plan);
            return pages.screened + lecture::zigzag(pages.outer, pages.inner, pages.block);
          },
  };
}

}  // namespace joinbench::joins
