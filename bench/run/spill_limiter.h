// Holds the spill of our own joins to their allowance of the page cache, as a database's is held.
//
// A join fills the cache faster than a database does. So it is not paused from outside, but waits
// of itself whenever it is a quarter of the allowance ahead of the limiter.
#pragma once

#include <condition_variable>
#include <future>
#include <mutex>

#include "bench/database/page_cache_limiter.h"
#include "io/runtime_group.h"

namespace joinbench::bench {

struct SpillAllowance {
  uint64_t bytes;
  uint64_t peak_bytes;
  double throttled_seconds;   // for each thread
  double survey_cpu_seconds;  // of finding the pages, which a kernel would know
};

class SpillLimiter {
 public:
  // The runtimes spill to one folder, are idle, and outlive it.
  SpillLimiter(io::RuntimeGroup& runtimes, uint64_t allowance_bytes);
  SpillLimiter(const SpillLimiter&) = delete;
  SpillLimiter& operator=(const SpillLimiter&) = delete;
  ~SpillLimiter();

  // Once the joins have ended. Throws what the limiter did.
  SpillAllowance finish();

 private:
  void admit(uint64_t bytes);
  void enforce_until_stopped();
  void stop();

  io::RuntimeGroup& runtimes_;
  SpillAllowance allowance_;
  const uint64_t step_bytes_;  // of traffic that calls for a round
  WatchedFiles files_;
  PageCacheLimiter limiter_;
  std::mutex mutex_;
  std::condition_variable changed_;
  uint64_t admitted_bytes_ = 0;
  uint64_t enforced_bytes_ = 0;  // those that were admitted before the last whole round began
  bool is_stopped_ = false;
  std::future<void> thread_;
};

}  // namespace joinbench::bench
