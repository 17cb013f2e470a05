// Holds a database's files to an allowance of the page cache, as a control group's limit would, but
// without root.
//
// Like the kernel, it drops the oldest pages first, so that read-ahead is used before it goes. It
// starts to write the older half early, so that most pages are clean when their turn comes. Where
// the device cannot keep up, the database is paused, as the kernel would block its writes.
#pragma once

#include <cstdint>
#include <filesystem>

#include "bench/database/cached_files.h"
#include "bench/database/process_tree.h"

namespace joinbench::bench {

class CacheWarden {
 public:
  // The processes outlive it.
  CacheWarden(const std::filesystem::path& folder, uint64_t allowance_bytes, ProcessTree& processes)
      : files_(folder), allowance_bytes_(allowance_bytes), processes_(processes) {}

  // Returns the seconds until it should be called again.
  double enforce();

  // The most that it found, before it dropped the excess.
  uint64_t peak_bytes() const { return peak_bytes_; }
  double paused_seconds() const { return paused_seconds_; }

 private:
  CachedFiles files_;
  uint64_t allowance_bytes_;
  ProcessTree& processes_;
  uint64_t rounds_ = 0;
  uint64_t peak_bytes_ = 0;
  double paused_seconds_ = 0;
};

}  // namespace joinbench::bench
