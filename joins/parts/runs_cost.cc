// The cost of forming and merging runs.
#include <cmath>

#include "joins/parts/runs.h"

namespace joinbench::joins {

uint64_t estimate_runs(const Plan& plan, Side side, size_t memory_bytes, double on_device,
                       Estimate& estimate) {
  const TableInfo& seen = plan.seen(side);
  const TableInfo& stored = plan.stored(side);
  if (seen.sorted) return 1;
  const RunPlan runs(plan.buffering, memory_bytes / plan.threads, seen, plan.options.run_formation);
  const uint64_t count = runs.expected_runs(seen.rows, plan.threads);
  const double written = bytes_in(seen) * on_device;
  const double loading = estimate.scan_seconds(stored) + estimate.spill_seconds(seen);
  if (runs.formation == RunFormation::kReplacementSelection) {
    const auto heap_rows = static_cast<double>(std::min<uint64_t>(runs.capacity.rows, seen.rows));
    estimate.step()
        .read_and_write(bytes_in(stored), runs.shape, written, runs.shape, 1)
        .compute(loading + estimate.heap_seconds(seen, heap_rows));
  } else {
    // The device has little to do during a sort, unless another thread keeps it busy. But then
    // about every other request interrupts that thread's, unless they take turns.
    const double requests = bytes_in(stored) / static_cast<double>(runs.shape.request_bytes);
    const bool interrupted = plan.threads > 1 && !plan.buffering.shares_scans();
    const double visits = static_cast<double>(count) + (interrupted ? requests / 2 : 0);
    Estimate::Step& load =
        estimate.step().read(bytes_in(stored), runs.shape, visits).compute(loading);
    (plan.threads > 1 ? load : estimate.step()).compute(estimate.sort_seconds(seen));
    estimate.step().write(written, runs.shape, visits).compute(estimate.spill_seconds(seen));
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
    const double bytes = bytes_in(part) * on_device;
    estimate.step()
        .read_many_and_write(bytes, plan.buffering.one_of_many(merge.read_bytes, streams), streams,
                             merge.write_shape)
        .compute(estimate.scan_seconds(part) + estimate.spill_seconds(part) +
                 estimate.merge_seconds(part, static_cast<double>(streams)));
    runs = after;
    merged_bytes += bytes_in(part);
  }
  return merged_bytes;
}

}  // namespace joinbench::joins
