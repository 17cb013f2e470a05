// Where the time of a join's threads went. At each moment a thread computes, waits for the device,
// is stalled by something outside the join, or is idle until its teammates catch up.
#pragma once

#include <optional>
#include <vector>

#include "io/device/stalls.h"
#include "io/runtime_group.h"

namespace joinbench::bench {

// What the clocks and the kernel say. The sums are over the threads.
struct ThreadTimes {
  size_t threads = 1;
  size_t usable_cpus = 1;
  double elapsed_seconds = 0;
  double paused_seconds = 0;  // of the whole process
  double cpu_seconds = 0;
  double worker_cpu_seconds = 0;  // of the threads that the kernel adds to serve some requests
  double asleep_seconds = 0;      // in calls that need the device; stalls within them count too
  double queued_seconds = 0;
  double stolen_seconds = 0;
};

// Summed over the threads. The four add up to the elapsed time of each.
struct TimeSplit {
  double cpu_seconds = 0;
  double wait_seconds = 0;
  double stalled_seconds = 0;
  double idle_seconds = 0;

  // Whether so much was lost that the time is not the join's own.
  bool stalled() const;
};

TimeSplit split_time(const ThreadTimes& times);

// Takes the times from its construction to `finish`. The threads must be idle at both.
class ThreadTimer {
 public:
  ThreadTimer(io::RuntimeGroup& runtimes, size_t usable_cpus);

  // All but asleep_seconds, which the ledger has.
  ThreadTimes finish();

 private:
  struct ThreadClocks {
    double cpu_seconds = 0;
    double queued_seconds = 0;
  };

  std::vector<ThreadClocks> read_clocks() const;

  io::RuntimeGroup& runtimes_;
  size_t usable_cpus_;
  io::PauseWatch pauses_;
  std::optional<io::ProcessorCounters> processors_ = io::read_processor_counters();
  std::vector<ThreadClocks> clocks_;
  double started_cpu_seconds_;
  double started_seconds_;
};

}  // namespace joinbench::bench
