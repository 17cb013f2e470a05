// What happens to an input's rows as they come off the device, before any algorithm sees them: the
// predicate, the projection or the cut to key and RID, and the join filter. Rows that cannot match,
// for a NULL key or by the filter, are settled here. So no algorithm ever meets a NULL key.
#pragma once

#include <atomic>
#include <deque>
#include <mutex>
#include <optional>
#include <vector>

#include "joins/core/key_set.h"
#include "joins/core/output.h"
#include "joins/core/plan.h"
#include "joins/options.h"
#include "joins/rows/table_reader.h"

namespace joinbench::joins {

// What is known of one input's keys, for dropping rows of the other at the scan (Shapiro 1986,
// section 6): a Babb array, which is a Bloom filter, or the exact set of keys of a semijoin.
class KeyFilter {
 public:
  KeyFilter(io::MemoryBudget& memory, size_t bytes, JoinFilter type, const TableInfo& source);

  // Thread-safe.
  void add(Batch rows);

  // A filter that has seen only some of the keys would lose rows, so it drops none until this.
  void complete() { complete_ = true; }
  bool is_complete() const { return complete_; }
  // An exact set that did not fit. It drops nothing.
  bool overflowed() const { return overflowed_; }
  bool active() const { return complete_ && !overflowed(); }

  bool may_hold(Row row) const;

 private:
  // The exact set is in parts, by hash, so that threads seldom meet at a lock.
  struct Part {
    Part(io::MemoryBudget& memory, size_t bytes, const TableInfo& info)
        : keys(memory, bytes, info) {}

    KeySet keys;
    std::mutex mutex;
  };
  size_t part_of(uint64_t hash) const { return hash % parts_.size(); }
  void add_exactly(Batch rows);

  Layout layout_;
  KeyHash hash_;
  io::Buffer bits_;
  std::deque<Part> parts_;
  std::atomic<bool> overflowed_{false};
  bool complete_ = false;
};

class Screen {
 public:
  // The filter, if any, is filled by the smaller input and applied to the larger.
  Screen(const Plan& plan, Side side, io::MemoryBudget& memory, KeyFilter* filter);

  // If so, a batch must come from one page.
  bool rewrites() const { return !staging_.empty(); }

  // Rearranges the reader's latest batch and returns the rows that pass. Rows that cannot match are
  // settled to `out`, which should be given for just one pass over each row.
  std::span<Row> apply(std::span<Row> rows, const TableReader& reader, size_t thread, Output* out);

  bool seen_whole() const { return settled_rows_ == input_.info.rows; }
  uint64_t filtered_rows() const { return filtered_rows_; }

 private:
  void rewrite(std::span<Row> rows, const TableReader& reader, std::byte* staging) const;
  std::span<Row> drop_matchless(std::span<Row> rows, Output* out);

  const Input& input_;
  Side side_;
  Layout layout_;  // as seen
  bool late_;
  KeyFilter* fills_ = nullptr;
  const KeyFilter* obeys_ = nullptr;
  std::vector<io::Buffer> staging_;  // by thread
  std::atomic<uint64_t> settled_rows_{0};
  std::atomic<uint64_t> filtered_rows_{0};
};

// Writes a row with `row`'s key and as much of `payload` as the input's projection keeps.
void write_projected(std::byte* to, const Input& input, Row row, Bytes payload);

}  // namespace joinbench::joins
