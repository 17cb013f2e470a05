// Our own joins, one or a batch of them, as work to be timed.
#pragma once

#include <atomic>
#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <vector>

#include "bench/run/fixture.h"
#include "bench/run/measurement.h"
#include "io/runtime_group.h"

namespace joinbench::bench {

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
