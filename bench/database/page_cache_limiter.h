// Holds files to an allowance of the page cache, as a control group's limit would, but without
// root.
//
// Like the kernel, it drops the oldest pages first, so that read-ahead is used before it goes. It
// starts to write the older half early, so that most pages are clean when their turn comes. Where
// the device cannot keep up, the writer is paused, as the kernel would block its writes.
#pragma once

#include <cstdint>
#include <functional>
#include <future>
#include <utility>

#include "bench/database/watched_files.h"

namespace joinbench::bench {

// An allowance, and what keeping to it took.
struct CacheAllowance {
  uint64_t bytes;
  uint64_t peak_bytes;
  double throttled_seconds;   // for each thread
  double survey_cpu_seconds;  // of finding our own joins' pages, which a kernel would know
};

class PageCacheLimiter {
 public:
  // Stops whoever uses the files, or with `false` lets them go on.
  using Pause = std::function<void(bool)>;

  // The files outlive it.
  PageCacheLimiter(WatchedFiles& files, uint64_t allowance_bytes, Pause pause)
      : files_(files), allowance_bytes_(allowance_bytes), pause_(std::move(pause)) {}

  // Refreshes the files, and drops their excess. Returns the seconds until it is next due.
  double enforce();

  // The most that it found, before it dropped the excess.
  uint64_t peak_bytes() const { return peak_bytes_; }
  double paused_seconds() const { return paused_seconds_; }

 private:
  WatchedFiles& files_;
  uint64_t allowance_bytes_;
  Pause pause_;
  std::future<void> overlay_writing_;
  uint64_t peak_bytes_ = 0;
  double paused_seconds_ = 0;
};

}  // namespace joinbench::bench
