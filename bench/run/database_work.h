// A database's join, as work to be timed. Starting and stopping the engine are not timed.
#pragma once

#include <optional>

#include "bench/database/database_join.h"
#include "bench/run/measurement.h"

namespace joinbench::bench {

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
