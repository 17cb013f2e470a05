// A device's cache, as the probe has to reckon with it: its size, and what it may hold.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "bench/device/probe_file.h"

namespace joinbench::bench {

// Finds how much recent data a device serves from a cache. In a file that was just written in
// order, the distance from the end is a block's age. If young blocks come much sooner than the
// oldest, the age at which that stops is the cache's size.
struct CacheSearch {
  // Rounded up, by at most 8 MiB or a sixteenth. Zero if young and old blocks come alike, as they
  // do with no cache and with one that holds the whole file.
  uint64_t cache_bytes;
  double old_read_seconds;  // the median, for 4 KiB
};

// The file must have been flushed, and not yet read.
CacheSearch search_for_cache(TimedFile& file, uint64_t file_bytes);

// Remembers when each block of a file was last read or written, to tell which of them a device's
// cache may still hold. It takes the cache to keep the most recent data, which is the worst case
// for a file that is larger than it.
class Recency {
 public:
  // Also makes the file longer.
  void touch(uint64_t offset, size_t bytes);
  uint64_t file_bytes() const;

  // From now on the `bytes` that were touched last are warm, and so is all that is touched later.
  void assume_cache(uint64_t bytes);
  // Whether next to none of the range is warm.
  bool is_cold(uint64_t offset, size_t bytes) const;
  // The start of the range that has the fewest warm parts, and of those the oldest. Both are in
  // whole MiB.
  uint64_t coldest_range(uint64_t bytes) const;

 private:
  std::vector<uint32_t> ticks_;  // by block; the clock ticks with each MiB that is touched
  uint64_t touched_bytes_ = 0;
  uint32_t first_warm_tick_ = 0;
};

}  // namespace joinbench::bench
