// Sorts a memory-load of rows, and yields them in order.
// The rows stay where they are, and a word for each is sorted.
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
  RowStore store_;
  std::span<uint64_t> entries_;
  std::span<uint64_t> scratch_;
  std::span<const uint64_t> unread_;
  std::array<Row, kBatchRows> batch_;
};

}  // namespace joinbench::joins
