// The nested loop by page: one page of the outer input against every page of the inner. It uses no
// more memory however much it is given, and reads outer + outer * inner pages. Skew changes
// nothing.
#include "joins/algorithms.h"
#include "joins/cost/papers.h"
#include "joins/nested/loops.h"

namespace joinbench::joins {

Algorithm nested_loop() {
  static constexpr auto kStyle = BlockPlan::Style::kPage;
  return {
      .name = "nested-loop",
      .family = "nested",
      .summary = "Scans the inner input once for each page of the outer",
      .kinds = join_kinds(),
      .options = {"compression"},
      .run = [](Join& join) { run_loops(join, kStyle); },
      .estimate = [](const Plan& plan,
                     Estimate& estimate) { estimate_loops(plan, kStyle, estimate); },
      .paper_pages =
          [](const Plan& plan) {
            const LoopPages pages(plan);
            return pages.screened + lecture::nested_loop(pages.outer, pages.inner);
          },
  };
}

}  // namespace joinbench::joins
