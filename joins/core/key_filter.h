// What is known of one input's keys, for dropping rows of the other at the scan (Shapiro 1986,
// section 6): a Babb array, which is a Bloom filter, or the exact set of keys of a semijoin.
#pragma once

#include <atomic>
#include <deque>
#include <mutex>
#include <optional>
#include <vector>

#include "joins/core/key_set.h"
#include "joins/options.h"

namespace joinbench::joins {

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

}  // namespace joinbench::joins
