// One join by a database, in a session of its own, with what can be seen of it from outside.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "bench/database/cache_warden.h"
#include "bench/database/instance.h"
#include "bench/database/process_tree.h"
#include "joins/sink.h"

namespace joinbench::bench {

// Its texts are free of paths.
struct DatabaseReport {
  std::string engine;
  std::string way;
  std::string version = {};
  workloads::DatabaseSettings settings = {};
  std::string query = {};
  std::string plan = {};

  std::optional<TreeUsage> usage = {};
  uint64_t peak_rss_bytes = 0;
  double queued_seconds = 0;  // of all its threads, for a processor

  struct Allowance {
    uint64_t bytes;
    uint64_t peak_bytes;
    double paused_seconds;
  };
  std::optional<Allowance> page_cache = {};  // absent if it had no limit

  // Whether the page cache served much of what the engine read. Absent without the kernel's counts.
  std::optional<bool> cache_served() const;
};

// Everything here throws DatabaseError, IoError or Stopped.
class DatabaseJoin {
 public:
  // Starts the engine and checks its plan. With an allowance of the page cache the files are then
  // cold, and without one warm. The instance has the case's tables, and outlives this.
  DatabaseJoin(const Instance& instance, const workloads::Recipe& recipe,
               const workloads::Case& a_case, std::optional<uint64_t> allowance_bytes);

  // These three are called once each, in this order. Only `run` need be timed.
  void start();
  joins::Answer run(double deadline_seconds);
  DatabaseReport finish();

 private:
  void check_plan(const workloads::Recipe& recipe);
  double watch();

  DatabaseReport report_;
  std::unique_ptr<Session> session_;
  ProcessTree processes_;
  std::optional<CacheWarden> warden_;
  std::optional<TreeUsage> usage_before_;
  double queued_before_seconds_ = 0;
  double next_sample_seconds_ = 0;
};

}  // namespace joinbench::bench
