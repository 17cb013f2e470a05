// Rows in memory, end to end, with a mark for each and room for an index over them.
#pragma once

#include <atomic>
#include <vector>

#include "io/memory.h"
#include "joins/core/buffering.h"
#include "joins/rows/cursor.h"

namespace joinbench::joins {

// Each thread adds to a lane of its own. All lanes lie in one buffer, so that one index can refer
// to any row.
class RowStore {
 public:
  // A lane's bytes are a multiple of this, so that no two threads write to one cache line.
  static constexpr size_t kCacheLineBytes = joins::kCacheLineBytes;

  class alignas(64) Lane {
   public:
    // False if the row does not fit.
    bool add(Row row) { return add_front({&row, 1}) == 1; }
    // Adds rows until one does not fit, and returns how many it has added.
    size_t add_front(Batch rows);
    // Adds rows until one does not fit, and returns whether any are left.
    bool fill(Cursor& rows);
    size_t rows() const { return rows_; }
    Row front() const { return begin_; }

    template <typename Visit>
    void for_each(Visit visit) const {
      const Layout layout = layout_;
      for (Row row = begin_; row != end_; row += layout.stride(row)) {
        visit(row);
      }
    }

   private:
    friend class RowStore;
    Layout layout_;
    std::byte* begin_;
    std::byte* end_;
    std::byte* limit_;
    size_t rows_ = 0;
    size_t max_rows_;
  };

  // The references that the store's index can keep. Narrow ones have 32 bits, which may reach as
  // little as 4 GiB; the store then takes no more rows than they reach, whatever its capacity.
  enum class Reach { kNarrow, kWide };

  // `capacity` is that of each lane.
  RowStore(io::MemoryBudget& memory, Layout layout, Capacity capacity, size_t lanes,
           size_t index_bytes, Reach reach = Reach::kNarrow);

  // Of the marks, for each row like `info`'s.
  static double mark_bytes(const TableInfo& info);

  Layout layout() const { return layout_; }
  Lane& lane(size_t number = 0) { return lanes_[number]; }
  const std::vector<Lane>& lanes() const { return lanes_; }
  size_t rows() const;
  std::span<std::byte> index() const { return index_; }

  // Enough for the reference of any row that the store can take.
  unsigned reference_bits() const { return reference_bits_; }
  uint64_t wide_reference(Row row) const {
    return first_reference_ + ((row - buffer_.data()) >> reference_shift_);
  }
  // Only where reference_bits() is at most 32.
  uint32_t reference(Row row) const { return static_cast<uint32_t>(wide_reference(row)); }
  Row row_at(uint64_t reference) const {
    return buffer_.data() + ((reference - first_reference_) << reference_shift_);
  }

  // The distance between the rows of two successive references.
  size_t reference_bytes() const { return size_t{1} << reference_shift_; }

  // Returns whether it was marked before. Thread-safe.
  bool mark(Row row) const {
    if (marked(row)) return true;
    mark_word(row).fetch_or(mark_bit(row), std::memory_order_relaxed);
    return false;
  }
  bool marked(Row row) const {
    return (mark_word(row).load(std::memory_order_relaxed) & mark_bit(row)) != 0;
  }

  // Removes every row and mark.
  void clear();

  // Closes up a lane around the rows that `keep` accepts, which keep their marks. `keep` must be
  // done with a row when it returns.
  template <typename Keep>
  void retain(Lane& lane, Keep keep) {
    std::byte* to = lane.begin_;
    lane.rows_ = 0;
    for (Row row = lane.begin_; row != lane.end_;) {
      const size_t stride = layout_.stride(row);
      const bool kept = keep(row);
      const bool was_marked = unmark(row);
      if (kept) {
        std::memmove(to, row, stride);
        if (was_marked) mark(to);
        to += stride;
        ++lane.rows_;
      }
      row += stride;
    }
    lane.end_ = to;
  }

 private:
  size_t mark_number(Row row) const { return (row - buffer_.data()) >> mark_shift_; }
  std::atomic_ref<uint64_t> mark_word(Row row) const {
    return std::atomic_ref(marks_[mark_number(row) / 64]);
  }
  uint64_t mark_bit(Row row) const { return uint64_t{1} << (mark_number(row) % 64); }
  bool unmark(Row row) const {
    if (!marked(row)) return false;
    mark_word(row).fetch_and(~mark_bit(row), std::memory_order_relaxed);
    return true;
  }

  Layout layout_;
  unsigned reference_shift_;
  uint64_t first_reference_;
  unsigned reference_bits_;
  unsigned mark_shift_;  // no two rows start within this power of two
  io::Buffer buffer_;
  std::span<uint64_t> marks_;
  std::span<std::byte> index_;
  std::vector<Lane> lanes_;
};

}  // namespace joinbench::joins
