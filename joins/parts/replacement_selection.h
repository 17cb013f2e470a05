// Replacement selection, in batches where the memory is large enough and otherwise through a heap.
// Textbook buffering always takes the heap, which holds just the rows that the papers count.
#pragma once

#include "joins/cost/estimate.h"
#include "joins/parts/batched_heap.h"
#include "joins/parts/run_heap.h"

namespace joinbench::joins {

class ReplacementSelection {
 public:
  // Takes what a RunHeap of this capacity would. With `alternating`, runs ascend and descend in
  // turn.
  ReplacementSelection(Worker& worker, const TableInfo& info, Capacity capacity, RowSource& input,
                       bool alternating);

  // How many rows it holds at a time.
  static double held_rows(const Buffering& buffering, const TableInfo& info, Capacity capacity);
  // The processor's time for all of `info`'s rows.
  static double estimate_seconds(const Plan& plan, const TableInfo& info, Capacity capacity,
                                 const Estimate& estimate);

  // Skips what is left of the current run and starts the next. False if there are no more rows.
  bool start_run();
  bool descending() const { return alternating_ && runs_ % 2 == 0; }
  RowSource& run() { return heap_ ? static_cast<RowSource&>(*heap_) : *batches_; }

 private:
  bool alternating_;
  uint64_t runs_ = 0;
  std::optional<RunHeap> heap_;
  std::optional<BatchedHeap> batches_;
};

}  // namespace joinbench::joins
