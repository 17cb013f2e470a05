// Lets threads fill one RowStore at their own pace. It is cut into many small lanes, and a thread
// takes another whenever its own is full.
#pragma once

#include <atomic>

#include "joins/parts/row_store.h"
#include "joins/parts/shared_scan.h"

namespace joinbench::joins {

struct LanePlan {
  // Of a store that may take `whole`, for a relation that has at most `max_rows` rows like
  // `info`'s.
  LanePlan(Capacity whole, const TableInfo& info, uint64_t max_rows, size_t most_threads);
  LanePlan(Capacity whole, const TableInfo& info, size_t most_threads)
      : LanePlan(whole, info, whole.rows, most_threads) {}

  Capacity each;
  size_t lanes = 1;
  size_t threads = 1;  // fewer than were offered, if their part-filled lanes would waste too much
  Capacity sure;       // what is in the store, at least, before it runs out of lanes
};

// Memory-loads of a relation, one after another.
class SharedLoad {
 public:
  // A lone thread needs no shared scan.
  SharedLoad(RowStore& store, SharedScan* scan) : store_(store), scan_(scan) {}

  // Every thread calls it, with a cursor over its own MorselScan, and meets the others afterwards.
  void fill(Cursor& rows);
  // Whether rows were left over.
  bool more() const { return more_; }
  // On one thread, before the next load.
  void clear();

 private:
  RowStore& store_;
  SharedScan* scan_;
  std::atomic<size_t> next_lane_{0};
  std::atomic<bool> more_{false};
};

}  // namespace joinbench::joins
