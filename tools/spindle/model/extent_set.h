// The parts of a drive that a cache holds, and the order in which they came.
#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <utility>

#include "drive.h"

namespace spindle {

class ExtentSet {
 public:
  struct Entry {
    Extent extent;
    uint64_t serial;  // higher is newer
  };
  // By their first byte. They never overlap, and neighbours are not merged.
  using Entries = std::map<int64_t, Entry>;

  // As the newest entry, in place of whatever it overlaps.
  void add(Extent extent);
  void remove(Extent extent);
  // Drops the oldest bytes.
  void shrink_to(int64_t most_bytes);

  // The first byte of `extent` that is not held, or its end.
  int64_t first_missing(Extent extent) const;
  int64_t bytes() const { return bytes_; }
  const Entries& entries() const { return entries_; }

 private:
  void insert(Entry entry);

  Entries entries_;
  std::set<std::pair<uint64_t, int64_t>> by_age_;  // serial and first byte
  uint64_t next_serial_ = 0;
  int64_t bytes_ = 0;
};

}  // namespace spindle
