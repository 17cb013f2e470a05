// Finds how much recent data a device serves from a cache. In a file that was just written in
// order, the distance from the end is a block's age. If young blocks come much sooner than the
// oldest, the age at which that stops is the cache's size.
#pragma once

#include <cstdint>

#include "bench/device/timed_file.h"

namespace joinbench::bench {

struct CacheSearch {
  // Rounded up, by at most 8 MiB or a sixteenth. Zero if young and old blocks come alike, as they
  // do with no cache and with one that holds the whole file.
  uint64_t cache_bytes;
  double old_read_seconds;  // the median, for 4 KiB
};

// The file must have been flushed, and not yet read.
CacheSearch search_for_cache(TimedFile& file, uint64_t file_bytes);

}  // namespace joinbench::bench
