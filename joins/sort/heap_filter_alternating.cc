// Alternating heap-filter merge join (Graefe 1990, section 3.1). Runs ascend and descend in turn,
// and the inner input is scanned forward and backward, with prefetch both ways, so that each scan
// starts with the page the last one ended on. That saves a page a scan, but runs average only one
// and a half times the memory.
#include "joins/algorithms.h"
#include "joins/sort/heap_filter_join.h"

namespace joinbench::joins {

Algorithm heap_filter_alternating() {
  return {
      .name = "heap-filter-alternating",
      .family = "sort",
      .summary = "Heap-filter with runs up and down in turn, keeping the turning page",
      .kinds = join_kinds(),
      .options = {"run_formation", "compression"},
      .run = [](Join& join) { heap_filter_join(join, /*alternating=*/true); },
      .estimate =
          [](const Plan& plan, Estimate& estimate) {
            estimate_heap_filter(plan, /*alternating=*/true, estimate);
          },
      .paper_pages =
          [](const Plan& plan) {
            return input_pages(plan) + graefe::alternating_heap_filter(graefe_pages(plan));
          },
  };
}

}  // namespace joinbench::joins
