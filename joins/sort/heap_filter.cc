// Heap-filter merge join (Graefe 1990, section 3). No page of the outer input is ever written; the
// price is a scan of the sorted inner input for each run, and runs average twice the memory. It
// wins where the inner input is a small multiple of memory and writes are dear. An outer input in
// order makes one run, and one in reverse order doubles the scans.
#include "joins/algorithms.h"
#include "joins/sort/heap_filter_join.h"

namespace joinbench::joins {
namespace {

// Both parallel forms give each thread streams and a heap of its own. Those are inefficient in less
// than this, and on a device where streams slow each other.
size_t usable_threads(const Algorithm& algorithm, const JoinSpec& spec, Resources resources) {
  constexpr size_t kEachBytes = 16 * io::kMiB;
  if (spec.options.parallel_form != ParallelForm::kAuto) return resources.threads;
  if (io::tuning_for(spec.device).takes_turns) return 1;
  return std::clamp<size_t>(resources.memory_bytes / kEachBytes, 1,
                            threads_with_ample_memory(algorithm, spec, resources));
}

}  // namespace

Algorithm heap_filter() {
  return {
      .name = "heap-filter",
      .family = "sort",
      .summary = "Merges each run of the outer input with the sorted inner, writing no outer page",
      .kinds = join_kinds(),
      .options = {"run_formation", "parallel_form", "compression"},
      .parallel = true,
      .run = [](Join& join) { heap_filter_join(join, /*alternating=*/false); },
      .estimate =
          [](const Plan& plan, Estimate& estimate) {
            estimate_heap_filter(plan, /*alternating=*/false, estimate);
          },
      .paper_pages =
          [](const Plan& plan) {
            return input_pages(plan) + graefe::heap_filter(graefe_pages(plan));
          },
      .usable_threads = usable_threads,
  };
}

}  // namespace joinbench::joins
