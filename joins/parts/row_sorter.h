// Sorts a memory-load of rows, and yields them in order.
// The rows stay where they are, and a word for each is sorted.
#pragma once

#include <array>

#include "joins/parts/row_store.h"

namespace joinbench::joins {

// Sorts references to a store's rows.
//
// What is sorted is an entry, one word, for each row: its reference, and above that the bits of its
// key that best tell it from the others. A radix sort orders those words, and rows that they leave
// tied are sorted again on the next bits of their keys.
class EntrySorter {
 public:
  explicit EntrySorter(const RowStore& store);

  // Of the bits of an entry that are not its reference.
  unsigned key_shift() const { return key_shift_; }
  Row row_of(uint64_t entry) const { return store_.row_at(entry & reference_mask_); }

  // Only the references in `entries` matter. `scratch` is at least as long.
  void sort(std::span<uint64_t> entries, std::span<uint64_t> scratch) const {
    sort_range(entries, scratch, 0);
  }
  // The same for all rows of a lane. Returns the front of `room`, where it has put their entries.
  std::span<uint64_t> sort_lane(const RowStore::Lane& lane, std::span<uint64_t> room,
                                std::span<uint64_t> scratch) const;

  // Moves up to a batch from the front of `entries` to `rows`.
  Batch take(std::span<const uint64_t>& entries, std::span<Row, kBatchRows> rows) const;

 private:
  size_t shared_key_bytes(std::span<const uint64_t> entries) const;
  void sort_range(std::span<uint64_t> entries, std::span<uint64_t> scratch, unsigned depth) const;
  void sort_by_comparing(std::span<uint64_t> entries) const;

  const RowStore& store_;
  unsigned key_shift_;
  uint64_t reference_mask_;
};

// The rows of some entries, in their order.
class EntryRows final : public RowSource {
 public:
  EntryRows(const EntrySorter& sorter, std::span<const uint64_t> entries)
      : sorter_(sorter), unread_(entries) {}

  Batch next() override { return sorter_.take(unread_, batch_); }

 private:
  const EntrySorter& sorter_;
  std::span<const uint64_t> unread_;
  std::array<Row, kBatchRows> batch_;
};

class RowSorter final : public RowSource {
 public:
  RowSorter(io::MemoryBudget& memory, Layout layout, Capacity capacity);

  static double overhead_bytes(const TableInfo& info) {
    return 2 * sizeof(uint64_t) + RowStore::mark_bytes(info);
  }

  RowStore::Lane& rows() { return store_.lane(); }
  // After this, next yields the rows. They stay valid until clear.
  void sort();
  Batch next() override;
  void clear();

 private:
  RowStore store_;
  std::span<uint64_t> entries_;
  std::span<uint64_t> scratch_;
  std::span<const uint64_t> unread_;
  std::array<Row, kBatchRows> batch_;
};

}  // namespace joinbench::joins
