#include "joins/parts/row_store.h"

#include <bit>
#include <cmath>

namespace joinbench::joins {
namespace {

unsigned mark_shift(Layout layout) {
  return std::bit_width(layout.fixed() ? layout.fixed_bytes : kVariableHeaderBytes) - 1;
}

}  // namespace

size_t RowStore::Lane::add_front(Batch rows) {
  // A store is seldom in cache, and writing to a line must first fetch it.
  constexpr size_t kAheadBytes = 16 * kCacheLineBytes;
  const Layout layout = layout_;
  const std::byte* limit = limit_;
  const size_t most = std::min(rows.size(), max_rows_ - rows_);
  std::byte* end = end_;
  size_t added = 0;
  for (; added < most && layout.stride(rows[added]) <= static_cast<size_t>(limit - end); ++added) {
    __builtin_prefetch(end + kAheadBytes, 1);
    end += layout.copy(end, rows[added]);
  }
  end_ = end;
  rows_ += added;
  return added;
}

bool RowStore::Lane::fill(Cursor& rows) {
  while (rows.more()) {
    rows.advance(add_front(rows.rest()));
    if (!rows.rest().empty()) return true;
  }
  return false;
}

RowStore::RowStore(io::MemoryBudget& memory, Layout layout, Capacity capacity, size_t lanes,
                   size_t index_bytes, Reach reach)
    : layout_(layout),
      reference_shift_(reference_shift(layout)),
      first_reference_(reach == Reach::kWide ? first_reference : 0),
      mark_shift_(mark_shift(layout)),
      lanes_(lanes) {
  const unsigned most_bits = reach == Reach::kWide ? kWideReferenceBits : kNarrowReferenceBits;
  const size_t reachable_bytes = ((size_t{1} << most_bits) - first_reference_) << reference_shift_;
  const size_t lane_bytes = std::min(io::round_up(capacity.row_bytes, kCacheLineBytes),
                                     io::round_down(reachable_bytes / lanes, kCacheLineBytes));
  const size_t row_bytes = lane_bytes * lanes;
  reference_bits_ =
      std::bit_width(first_reference_ + (io::minus_or_zero(row_bytes, 1) >> reference_shift_));
  const size_t marks_bytes = io::round_up((row_bytes >> mark_shift_) / 8 + 1, kCacheLineBytes);
  buffer_ = memory.allocate(row_bytes + marks_bytes + index_bytes);
  marks_ = buffer_.as<uint64_t>().subspan(row_bytes / 8, marks_bytes / 8);
  index_ = buffer_.bytes().subspan(row_bytes + marks_bytes, index_bytes);
  for (size_t number = 0; number < lanes; ++number) {
    Lane& lane = lanes_[number];
    lane.layout_ = layout;
    lane.begin_ = buffer_.data() + number * lane_bytes;
    lane.limit_ = lane.begin_ + lane_bytes;
    lane.max_rows_ = std::min<size_t>(capacity.rows, kMostRowsInMemory / lanes);
  }
  clear();
}

double RowStore::mark_bytes(const TableInfo& info) {
  return std::ldexp(info.mean_row_bytes() / 8, -static_cast<int>(mark_shift(info.layout)));
}

size_t RowStore::rows() const {
  size_t rows = 0;
  for (const Lane& lane : lanes_) {
    rows += lane.rows();
  }
  return rows;
}

void RowStore::clear() {
  std::fill(marks_.begin(), marks_.end(), 0);
  for (Lane& lane : lanes_) {
    lane.end_ = lane.begin_;
    lane.rows_ = 0;
  }
}

}  // namespace joinbench::joins
