// Our own joins, one or a batch of them, as work to be timed.
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <future>
#include <mutex>
#include <optional>
#include <vector>

#include "bench/database/page_cache_limiter.h"
#include "bench/run/fixture.h"
#include "bench/run/measurement.h"
#include "io/runtime_group.h"

namespace joinbench::bench {

// Holds the spill of our own joins to their allowance of the page cache, as a database's is held.
//
// A join fills the cache faster than a database does. So it is not paused from outside, but waits
// of itself whenever it is a quarter of the allowance ahead of the limiter.

class SpillLimiter {
 public:
  // The runtimes spill to one folder, are idle, and outlive it.
  SpillLimiter(io::RuntimeGroup& runtimes, uint64_t allowance_bytes);
  SpillLimiter(const SpillLimiter&) = delete;
  SpillLimiter& operator=(const SpillLimiter&) = delete;
  ~SpillLimiter();

  // Once the joins have ended. Throws what the limiter did.
  CacheAllowance finish();

 private:
  void admit(uint64_t bytes);
  void enforce_until_stopped();
  void stop();

  io::RuntimeGroup& runtimes_;
  CacheAllowance allowance_;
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

// They are called one at a time.
struct Observers {
  using Observer = std::function<void(const io::TraceEntry& request, size_t join)>;

  Observer in_order = {};  // makes the joins' threads take turns at a lock
  Observer in_batches = {};
};

// There is a runtime for each slot. Their temporary space stays allocated, unless the case times
// its housekeeping. The arguments outlive it.
class JoinWork final : public Work {
 public:
  JoinWork(io::RuntimeGroup& runtimes, const workloads::Case& a_case, const CaseFixture& fixture,
           size_t usable_cpus, Observers observers);
  JoinWork(const JoinWork&) = delete;
  JoinWork& operator=(const JoinWork&) = delete;
  ~JoinWork() override;

  void start() override;
  void run() override;
  void finish(Measurement& measured) override;

 private:
  io::Ledger::Observer observer_of(size_t slot, const Observers::Observer& observer);
  void run_join(io::Runtime& runtime, size_t join);
  io::EngineInfo engine_info();

  io::RuntimeGroup& runtimes_;
  std::vector<const workloads::Case*> joins_;
  const CaseFixture& fixture_;
  size_t usable_cpus_;
  Observers observers_;
  std::mutex observing_;
  std::deque<joins::ChecksumSink> sinks_;
  std::vector<JoinOutcome> outcomes_;
  uint64_t registered_before_bytes_;
  std::optional<ThreadTimer> timer_;
  std::optional<SpillLimiter> limiter_;
  double ledgers_started_seconds_ = 0;
  std::atomic<uint64_t> temp_bytes_ = 0;
  double started_seconds_ = 0;
};

}  // namespace joinbench::bench
