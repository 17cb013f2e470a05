// One join, with every witness of it.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "bench/probe/target.h"
#include "bench/run/driver.h"
#include "bench/run/stage.h"
#include "bench/run/time_split.h"
#include "bench/run/trace.h"
#include "io/device/counters.h"

namespace joinbench::bench {

// What went to one of the run's folders.
struct FolderMeasurement {
  const Target* target;
  io::Traffic traffic;
  std::optional<io::DeviceCounters> device;
};

struct Measurement {
  joins::JoinReport report;
  joins::Answer answer;
  io::Account account;
  io::EngineInfo engine;  // with the registered bytes of this join alone
  TimeSplit time;
  double paused_seconds = 0;
  bool timed_out = false;  // if so, there is no report and no answer
  uint64_t peak_memory_bytes = 0;
  std::optional<io::ProcessCounters> kernel;
  std::vector<FolderMeasurement> folders;  // the one with the tables first
  std::vector<TracePoint> trace;

  // Whether a device moved much more than the join asked of it. Absent without its counters.
  std::optional<bool> disturbed() const;
  // Whether much less was read from the devices than the join asked for.
  std::optional<bool> cache_served() const;
};

struct Observers {
  io::Ledger::Observer in_order = {};  // makes the join's threads take turns at a lock
  io::Ledger::Observer in_batches = {};
};

// Runs the join once, and hands `timer` nothing but that. Its temporary space stays allocated.
// Throws UsageError, IoError, or Stopped after an interrupt.
Measurement measure(io::Runtime& runtime, std::span<const Target* const> targets,
                    const workloads::Case& a_case, const StagedCase& staged, const Timer& timer,
                    const Observers& observers);

}  // namespace joinbench::bench
