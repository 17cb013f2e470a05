#include "joins/parts/batched_heap.h"

#include <cmath>

#include "joins/parts/row_sorter.h"

namespace joinbench::joins {
namespace {

constexpr size_t kLeastBlocks = 1024;
constexpr size_t kMostBlocks = 16384;  // their list is outside the budget
constexpr size_t kLeastBlockRows = 8;
// For each batch that the memory holds, about this many mini-runs are alive, of this run or the
// next. Each wastes half a block at either end.
constexpr double kMiniRunsPerBatch = 3;
// Batches that hold no rows on average: the one being sorted, its index, and room for half of one.
constexpr double kIdleBatches = 1.75;
constexpr size_t kRoundingBytes = 2 * io::kAlignment;

}  // namespace

// With b batches and n blocks, the share that is wasted is kMiniRunsPerBatch b / n + kIdleBatches /
// b, which is least where the two are equal.
BatchedHeap::Split::Split(size_t memory_bytes, const TableInfo& info)
    : block_bytes(io::round_up(
          std::max<size_t>(memory_bytes / kMostBlocks, kLeastBlockRows * info.max_row_bytes) + 1,
          io::kAlignment)) {
  const double all_blocks = static_cast<double>(memory_bytes) / static_cast<double>(block_bytes);
  const double batches = std::sqrt(all_blocks * kIdleBatches / kMiniRunsPerBatch) + 1;
  const double row_bytes = info.mean_row_bytes();
  const double rows =
      static_cast<double>(memory_bytes) / batches / (row_bytes + RowSorter::overhead_bytes(info)) +
      1;
  batch = {static_cast<size_t>(rows), static_cast<size_t>(rows * row_bytes) + info.max_row_bytes};
  const double batch_bytes =
      rows * (row_bytes + RowSorter::overhead_bytes(info)) + 2.0 * info.max_row_bytes;
  blocks = io::minus_or_zero(memory_bytes, static_cast<size_t>(batch_bytes) + kRoundingBytes) /
           block_bytes;
  blocks_per_batch =
      io::round_up(batch.row_bytes, io::kAlignment) / (block_bytes - info.max_row_bytes) + 2;
  const double full_blocks = static_cast<double>(blocks) -
                             static_cast<double>(blocks_per_batch) / 2 -
                             kMiniRunsPerBatch * batches;
  const double rows_per_block = static_cast<double>(block_bytes) / row_bytes;
  held_rows =
      full_blocks * (info.layout.fixed() ? std::floor(rows_per_block) : rows_per_block - 0.5);
}

bool BatchedHeap::Split::worthwhile() const { return blocks >= kLeastBlocks; }

// Sorted rows in blocks, each of which is freed once it has been read.
class BatchedHeap::MiniRun final : public RowSource {
 public:
  explicit MiniRun(BatchedHeap& heap) : heap_(heap) {}

  void add(Row row) {
    if (heap_.layout_.stride(row) > room_bytes_) {
      blocks_.emplace_back(heap_.free_blocks_.back(), 0);
      heap_.free_blocks_.pop_back();
      room_bytes_ = heap_.split_.block_bytes;
    }
    std::span<std::byte>& block = blocks_.back();
    const size_t stride = heap_.layout_.copy(block.data() + block.size(), row);
    block = {block.data(), block.size() + stride};
    room_bytes_ -= stride;
  }

  Batch next() override {
    if (block_ < blocks_.size() && offset_ == blocks_[block_].size()) {
      heap_.free_blocks_.push_back(blocks_[block_++].data());
      offset_ = 0;
    }
    if (block_ == blocks_.size()) return {};
    const std::span<std::byte> block = blocks_[block_];
    size_t count = 0;
    for (; count < rows_.size() && offset_ < block.size(); ++count) {
      rows_[count] = &block[offset_];
      __builtin_prefetch(rows_[count]);
      offset_ += heap_.layout_.stride(rows_[count]);
    }
    return {rows_.data(), count};
  }

 private:
  BatchedHeap& heap_;
  std::vector<std::span<std::byte>> blocks_;  // the part of each that is filled
  size_t room_bytes_ = 0;
  size_t block_ = 0;
  size_t offset_ = 0;
  std::array<Row, 64> rows_;
};

BatchedHeap::BatchedHeap(io::MemoryBudget& memory, Layout layout, const Split& split,
                         RowSource& input, bool alternating)
    : layout_(layout),
      split_(split),
      input_(input),
      alternating_(alternating),
      batch_(memory, layout, split.batch, 1, 2 * split.batch.rows * sizeof(uint64_t),
             RowStore::Reach::kWide),
      blocks_(memory.allocate(split.blocks * split.block_bytes)) {
  for (size_t block = split.blocks; block-- > 0;) {
    free_blocks_.push_back(blocks_.data() + block * split.block_bytes);
  }
}

bool BatchedHeap::start_run() {
  if (run_) for_each_batch(*this, [](Batch) {});
  descending_ = next_descending_;
  next_descending_ = alternating_ && !descending_;
  last_out_ = nullptr;
  run_.emplace(layout_, descending_);
  const bool any = !waiting_.empty() || input_.more();
  for (std::unique_ptr<RowSource>& mini_run : waiting_) {
    run_->add(std::move(mini_run));
  }
  waiting_.clear();
  return any;
}

Batch BatchedHeap::next() {
  if (!run_) return {};
  take_batches();
  const Batch rows = run_->next();
  if (rows.empty()) {
    run_.reset();
  } else {
    last_out_ = rows.back();
  }
  return rows;
}

void BatchedHeap::take_batches() {
  if (free_blocks_.size() < split_.blocks_per_batch || !input_.more()) return;
  // Adding a mini-run may free the block that this row lies in.
  std::vector<std::byte> last;
  if (last_out_ != nullptr) last.assign(last_out_, last_out_ + layout_.payload_offset(last_out_));
  const EntrySorter sorter(batch_);
  do {
    const std::span<uint64_t> sorted = sort_batch(sorter);
    // The rows before the cut are below the last one out, or in a descending run not above it.
    auto cut = descending_ ? sorted.end() : sorted.begin();
    if (!last.empty()) {
      cut = std::partition_point(sorted.begin(), sorted.end(), [&](uint64_t entry) {
        return layout_.compare(sorter.row_of(entry), last.data()) < (descending_ ? 1 : 0);
      });
    }
    std::span<uint64_t> in_time(cut, sorted.end());
    std::span<uint64_t> late(sorted.begin(), cut);
    if (descending_) std::swap(in_time, late);
    if (!late.empty()) waiting_.push_back(store(sorter, late, next_descending_));
    if (!in_time.empty()) run_->add(store(sorter, in_time, descending_));
  } while (free_blocks_.size() >= split_.blocks_per_batch && input_.more());
}

std::span<uint64_t> BatchedHeap::sort_batch(const EntrySorter& sorter) {
  batch_.clear();
  batch_.lane().fill(input_);
  const std::span<uint64_t> entries(reinterpret_cast<uint64_t*>(batch_.index().data()),
                                    batch_.rows());
  return sorter.sort_lane(batch_.lane(), entries,
                          {entries.data() + entries.size(), entries.size()});
}

std::unique_ptr<RowSource> BatchedHeap::store(const EntrySorter& sorter,
                                              std::span<uint64_t> entries, bool descending) {
  if (descending) std::reverse(entries.begin(), entries.end());
  auto mini_run = std::make_unique<MiniRun>(*this);
  EntryRows rows(sorter, entries);
  for_each_row(rows, [&](Row row) { mini_run->add(row); });
  return mini_run;
}

}  // namespace joinbench::joins
