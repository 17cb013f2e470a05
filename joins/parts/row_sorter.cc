#include "joins/parts/row_sorter.h"

#include "joins/parts/entry_sorter.h"

namespace joinbench::joins {

RowSorter::RowSorter(io::MemoryBudget& memory, Layout layout, Capacity capacity)
    : store_(memory, layout, capacity, 1, 2 * capacity.rows * sizeof(uint64_t),
             RowStore::Reach::kWide),
      entries_(reinterpret_cast<uint64_t*>(store_.index().data()), capacity.rows),
      scratch_(entries_.data() + capacity.rows, capacity.rows) {}

void RowSorter::sort() {
  unread_ = EntrySorter(store_).sort_lane(store_.lane(), entries_, scratch_);
}

Batch RowSorter::next() { return EntrySorter(store_).take(unread_, batch_); }

void RowSorter::clear() {
  store_.clear();
  unread_ = {};
}

}  // namespace joinbench::joins
