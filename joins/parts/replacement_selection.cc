#include "joins/parts/replacement_selection.h"

namespace joinbench::joins {
namespace {

std::optional<BatchedHeap::Split> split_for(const Buffering& buffering, const TableInfo& info,
                                            Capacity capacity) {
  const auto entry_bytes = static_cast<size_t>(RunHeap::kOverheadBytes) * capacity.rows;
  const BatchedHeap::Split split(capacity.row_bytes + entry_bytes, info);
  if (buffering.textbook() || !split.worthwhile()) return std::nullopt;
  return split;
}

}  // namespace

ReplacementSelection::ReplacementSelection(Worker& worker, const TableInfo& info, Capacity capacity,
                                           RowSource& input, bool alternating)
    : alternating_(alternating) {
  if (const auto split = split_for(worker.buffering, info, capacity)) {
    batches_.emplace(worker.memory, info.layout, *split, input, alternating);
  } else {
    heap_.emplace(worker.memory, info.layout, capacity, input);
  }
}

double ReplacementSelection::held_rows(const Buffering& buffering, const TableInfo& info,
                                       Capacity capacity) {
  const auto split = split_for(buffering, info, capacity);
  return split ? split->held_rows : static_cast<double>(capacity.rows);
}

double ReplacementSelection::estimate_seconds(const Plan& plan, const TableInfo& info,
                                              Capacity capacity, const Estimate& estimate) {
  const auto split = split_for(plan.buffering, info, capacity);
  if (!split)
    return estimate.heap_seconds(info, std::min(static_cast<double>(capacity.rows), rows_in(info)));
  // A batch is sorted in the cache, and a run merges about two mini-runs for each batch that fits.
  const double mini_runs = 2 * split->held_rows / static_cast<double>(split->batch.rows);
  return rows_in(info) * plan.spec.cpu.sort_row + estimate.spill_seconds(info) +
         estimate.merge_seconds(info, mini_runs);
}

bool ReplacementSelection::start_run() {
  ++runs_;
  return heap_ ? heap_->start_run(descending()) : batches_->start_run();
}

}  // namespace joinbench::joins
