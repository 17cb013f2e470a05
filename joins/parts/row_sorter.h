// Sorts a memory-load of rows, and yields them in order.
//
// The rows stay where they are. What is sorted is a word for each: its reference, and above that
// the bits of its key that best tell it from the others. A radix sort orders those words, and rows
// that they leave tied are sorted again on the next bits of their keys.
#pragma once

#include <array>

#include "joins/parts/row_store.h"

namespace joinbench::joins {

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
  Row row_of(uint64_t entry) const { return store_.row_at(entry & reference_mask_); }
  size_t shared_key_bytes(std::span<const uint64_t> entries) const;
  void sort_range(std::span<uint64_t> entries, unsigned depth);
  void sort_by_comparing(std::span<uint64_t> entries) const;

  RowStore store_;
  unsigned key_shift_;  // of the key's bits in an entry
  uint64_t reference_mask_;
  std::span<uint64_t> entries_;
  std::span<uint64_t> scratch_;
  std::span<const uint64_t> unread_;
  std::array<Row, kBatchRows> batch_;
};

}  // namespace joinbench::joins
