// One piece of work, timed once, with every witness of it.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "bench/database/database_join.h"
#include "bench/device/target.h"
#include "bench/run/time_split.h"
#include "bench/run/timer.h"
#include "bench/run/trace.h"
#include "io/device/counters.h"
#include "joins/report.h"
#include "joins/sink.h"

namespace joinbench::bench {

// What went to one of the run's folders.
struct FolderMeasurement {
  const Target* target;
  io::Traffic traffic;
  std::optional<io::DeviceCounters> device;
};

// Its times count from the start of the timed region.
struct JoinOutcome {
  joins::JoinReport report;
  joins::Answer answer;
  double start_seconds = 0;
  double finish_seconds = 0;
};

struct Measurement {
  Timing timing;
  std::vector<JoinOutcome> joins;  // one, unless the case is a batch
  io::Account account;
  io::EngineInfo engine;  // with the registered bytes of this join alone
  TimeSplit time;
  double paused_seconds = 0;
  bool timed_out = false;  // if so, the outcomes mean nothing
  size_t threads = 1;      // of all slots
  uint64_t peak_memory_bytes = 0;
  uint64_t peak_rss_bytes = 0;  // zero if it is unknown
  uint64_t temp_peak_bytes = 0;
  std::optional<io::ProcessCounters> kernel;
  std::vector<FolderMeasurement> folders;  // the one with the tables first
  std::vector<SampledRequest> trace;
  bool deletes_spill = false;  // within its time, so that the device's discards may be its own
  // Of a database, whose `account` has only what the kernel moved for it.
  std::optional<DatabaseReport> database;
  // Of our joins, if they spilled through the page cache. `account` has what they asked of that.
  bool has_cached_spill = false;
  std::optional<CacheAllowance> spill_allowance;  // absent if there was no limit

  // Of the first join whose answer is not the expected one, what is wrong with it.
  std::optional<std::string> wrong_answer(std::span<const joins::Answer> expected) const;
  // What went to the first folder's device on its behalf. Absent if that cannot be seen.
  std::optional<io::Traffic> device_traffic() const;
  // Whether a device moved much more than the join asked of it. Absent without its counters.
  std::optional<bool> disturbed() const;
  // Whether much less was read from the devices than the join asked for.
  std::optional<bool> cache_served() const;
};

// Whatever can be timed. Its methods are called once each, in this order.
class Work {
 public:
  virtual ~Work() = default;

  // Just before the clock starts.
  virtual void start() = 0;
  // The timed region. At its time limit it throws io::Stopped.
  virtual void run() = 0;
  // Adds what only it can know: its answer, its requests, and where its threads' time went.
  virtual void finish(Measurement& measured) = 0;
};

// Times the work, and adds what the kernel saw of it. Throws UsageError, IoError, or Stopped after
// an interrupt.
Measurement measure(Work& work, std::span<const Target* const> targets);

}  // namespace joinbench::bench
