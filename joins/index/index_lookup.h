// Looks up batches of outer rows in the inner table's index.
#pragma once

#include "joins/core/worker.h"
#include "joins/cost/estimate.h"
#include "joins/index/index_cursor.h"
#include "joins/rows/cursor.h"

namespace joinbench::joins {

// The outer rows of an index join, in batches that are large enough to keep its probes in flight.
//
// A batch of a scan holds what passed the predicate of a few pages, which may be a single row, and
// its rows end with it. So they are copied, until they make a full batch.
class ProbeBatches final : public RowSource {
 public:
  // Takes from the worker what a batch needs, up to an eighth of `pool_bytes`. With one probe in
  // flight it takes nothing, and passes the batches on as they come.
  ProbeBatches(Worker& worker, RowSource& outer, size_t pool_bytes);

  // What it leaves of `pool_bytes`.
  size_t pool_bytes_left() const { return pool_bytes_ - copies_.size(); }

  Batch next() override;

 private:
  RowSource& outer_;
  Cursor cursor_;
  Layout layout_;
  size_t pool_bytes_;
  io::Buffer copies_;
  std::array<Row, kBatchRows> batch_;
};

class IndexLookup {
 public:
  // Takes `bytes` from the worker, for the pool.
  IndexLookup(Worker& worker, size_t bytes, const Index& index);

  // For rows in key order. Calls visit(group) for each group of rows with one key, after starting
  // to read the leaves of the groups that follow.
  template <typename Visit>
  void in_order(Batch rows, Visit visit) {
    for (size_t start = 0, prefetched = 0; start < rows.size();) {
      if (start >= prefetched) prefetched = start + prefetch_leaves(rows.subspan(start));
      size_t end = start + 1;
      while (end < rows.size() && layout_.same_key(rows[start], rows[end])) {
        ++end;
      }
      visit(rows.subspan(start, end - start));
      start = end;
    }
  }

  // For rows in any order. Calls visit(i) for each, with the cursor back at the root. With more
  // than one `in_flight`, their paths are read ahead, so many pages at a time.
  template <typename Visit>
  void one_by_one(Batch rows, size_t in_flight, Visit visit) {
    for (size_t i = 0; i < rows.size(); ++i) {
      if (in_flight > 1 && ahead_pages_ > 1 && i % ahead_pages_ == 0) {
        prefetch_paths(rows.subspan(i, std::min(ahead_pages_, rows.size() - i)), in_flight);
      }
      cursor_.reset();
      visit(i);
    }
  }

  IndexCursor& cursor() { return cursor_; }
  void report() const;

  // The costs of probing with every row that the left input yields.
  static void estimate_in_order(const Plan& plan, double probes, Estimate& estimate);
  // By `threads` that each have a share of `bytes`.
  static double misses_one_by_one(const Plan& plan, size_t bytes, size_t threads);
  static void estimate_one_by_one(const Plan& plan, size_t bytes, size_t threads,
                                  Estimate& estimate);

 private:
  // Returns how many of the rows it covered.
  size_t prefetch_leaves(Batch rows);
  void prefetch_paths(Batch rows, size_t in_flight);

  Worker& worker_;
  Layout layout_;
  size_t height_;
  io::BufferPool pool_;
  size_t ahead_pages_;
  IndexCursor cursor_;
  IndexCursor ahead_;
};

}  // namespace joinbench::joins
