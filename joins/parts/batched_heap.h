// Replacement selection in batches, which makes the same runs as a heap without its cache misses.
//
// Input rows are sorted a small batch at a time. Those that can still join the current run become a
// mini-run in memory, and the rest another, for the next run. The output is a merge of the current
// run's mini-runs, which frees their blocks for later batches. No row needs an index entry, so the
// memory also holds more of them.
#pragma once

#include <optional>

#include "joins/parts/merger.h"
#include "joins/parts/row_sorter.h"

namespace joinbench::joins {

class BatchedHeap final : public RowSource {
 public:
  // The split of `memory_bytes`, for rows like `info`'s.
  struct Split {
    Split(size_t memory_bytes, const TableInfo& info);

    // Whether part-filled blocks waste little enough.
    bool worthwhile() const;

    size_t block_bytes;
    size_t blocks;
    size_t blocks_per_batch;  // at most
    Capacity batch;
    double held_rows;  // on average
  };

  // With `alternating`, runs ascend and descend in turn.
  BatchedHeap(io::MemoryBudget& memory, Layout layout, const Split& split, RowSource& input,
              bool alternating);

  // Skips what is left of the current run and starts the next. False if there are no more rows.
  bool start_run();
  // Of the current run.
  Batch next() override;

 private:
  class MiniRun;
  void take_batches();
  std::span<uint64_t> sort_batch(const EntrySorter& sorter);
  std::unique_ptr<RowSource> store(const EntrySorter& sorter, std::span<uint64_t> entries,
                                   bool descending);

  Layout layout_;
  Split split_;
  Cursor input_;
  bool alternating_;
  bool descending_ = false;
  bool next_descending_ = false;
  RowStore batch_;
  io::Buffer blocks_;
  std::vector<std::byte*> free_blocks_;
  std::vector<std::unique_ptr<RowSource>> waiting_;  // for the next run
  std::optional<Merger> run_;
  Row last_out_ = nullptr;
};

}  // namespace joinbench::joins
