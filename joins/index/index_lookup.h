// Looks up batches of outer rows in the inner table's index.
#pragma once

#include "joins/cost/estimate.h"
#include "joins/index/index_cursor.h"

namespace joinbench::joins {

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
