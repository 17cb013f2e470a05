// What a run must settle about its databases before it starts, how it times them, and what it
// says about them as it goes.
#pragma once

#include <optional>
#include <string>

#include "bench/database/database_join.h"
#include "bench/run/device_run.h"
#include "bench/run/measurement.h"

namespace joinbench::bench {

// Skips, and warns of, the cases whose engine is missing or cannot run them. Trying their settings
// writes an empty database. Throws UsageError for a setting that nobody knows.
void check_databases(DeviceRun& run, bool with_settings);

// Whether that is what a case's failure says.
bool ran_out_of_memory(const workloads::Case& a_case, const std::string& failure);

// A generous guess at what the case's tables take in a database, with an index.
uint64_t guess_database_bytes(const workloads::Case& a_case);

// A database's join, as work to be timed. Starting and stopping the engine are not timed.

// The arguments outlive it. It throws DatabaseError too.
class DatabaseWork final : public Work {
 public:
  DatabaseWork(const Instance& instance, const workloads::Case& a_case, const Target& target);

  void start() override;
  void run() override;
  void finish(Measurement& measured) override;

 private:
  TimeSplit split(const DatabaseReport& report, double paused_seconds) const;

  const workloads::Case& case_;
  const Target& target_;
  DatabaseJoin join_;
  std::optional<joins::Answer> answer_;
  std::optional<io::PauseWatch> pauses_;
  std::optional<io::ProcessorCounters> processors_before_;
  double own_cpu_before_seconds_ = 0;
  double started_seconds_ = 0;
  double elapsed_seconds_ = 0;
};

}  // namespace joinbench::bench
