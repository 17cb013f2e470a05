// The cost of forming and merging runs.
#include <cmath>

#include "joins/parts/load_sort_store.h"
#include "joins/parts/replacement_selection.h"
#include "joins/parts/runs.h"
#include "joins/parts/sliced_merge.h"

namespace joinbench::joins {

uint64_t estimate_runs(const Plan& plan, Side side, size_t memory_bytes, double on_device,
                       Estimate& estimate) {
  const TableInfo& seen = plan.seen(side);
  const TableInfo& stored = plan.stored(side);
  if (seen.sorted) return 1;
  const bool heaps = plan.options.run_formation == RunFormation::kReplacementSelection;
  const LoadPlan shared(plan.buffering, memory_bytes, seen, plan.threads);
  const RunPlan runs =
      heaps ? RunPlan(plan.buffering, memory_bytes, seen, plan.options.run_formation) : shared.runs;
  const uint64_t count = runs.expected_runs(seen.rows, 1);
  const double written = estimate.stored_bytes(seen) * on_device;
  const double scanning = estimate.scan_seconds(stored);
  if (heaps) {
    estimate.step()
        .on(1)
        .read_and_write(bytes_in(stored), runs.shape, written, runs.shape, 1)
        .compute(scanning + estimate.store_seconds(seen) +
                 ReplacementSelection::estimate_seconds(plan, seen, runs.capacity, estimate));
  } else {
    const auto visits = static_cast<double>(count);
    estimate.step()
        .on(shared.threads)
        .read(bytes_in(stored), runs.shape, visits)
        .compute(scanning + estimate.spill_seconds(seen));
    // One thread sorts a whole load before it writes. Several write a range as they sort the next.
    Estimate::Step& store = estimate.step()
                                .on(shared.threads)
                                .write(written, runs.shape, visits)
                                .compute(estimate.store_seconds(seen));
    (shared.threads > 1 ? store : estimate.step().on(1)).compute(estimate.sort_seconds(seen));
  }
  return count;
}

double estimate_merge_down(const Plan& plan, const TableInfo& info, uint64_t runs, uint64_t target,
                           const MergePlan& merge, double on_device, Estimate& estimate) {
  double merged_bytes = 0;
  while (runs > target) {
    const uint64_t after = std::max(io::divide_up(runs, merge.fan_in), target);
    const uint64_t merges = std::min(io::divide_up(runs - after, merge.fan_in - 1), after);
    const uint64_t inputs =
        plan.buffering.textbook() ? runs : std::min(runs - after + merges, runs);
    const TableInfo part = info.scaled(static_cast<double>(inputs) / static_cast<double>(runs));
    const size_t streams = std::min<uint64_t>(merge.fan_in, inputs);
    const double bytes = estimate.stored_bytes(part) * on_device;
    estimate.step()
        .on(SlicePlan::for_writing(plan.buffering, merge.read_bytes, streams, plan.threads).threads)
        .read_many_and_write(bytes, plan.buffering.one_of_many(merge.read_bytes, streams), streams,
                             merge.write_shape)
        .compute(estimate.reread_seconds(part) + estimate.store_seconds(part) +
                 estimate.merge_seconds(part, static_cast<double>(streams)));
    runs = after;
    merged_bytes += estimate.stored_bytes(part);
  }
  return merged_bytes;
}

}  // namespace joinbench::joins
