// One join by a database, in a session of its own, with what can be seen of it from outside.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "bench/database/instance.h"
#include "bench/database/page_cache_limiter.h"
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
  std::string chosen_plan = {};  // its name, if the engine is free to choose
  size_t threads = 1;            // that the plan uses

  std::optional<TreeUsage> usage = {};
  uint64_t peak_rss_bytes = 0;
  uint64_t temp_peak_bytes = 0;
  double queued_seconds = 0;  // of all its threads, for a processor

  std::optional<CacheAllowance> page_cache = {};  // absent if it had no limit

  // Whether the page cache served much of what the engine read. Absent without the kernel's counts.
  std::optional<bool> cache_served() const;
};

// Everything here throws DatabaseError, IoError or Stopped.
class DatabaseJoin {
 public:
  // Starts the engine and checks its plan. With an allowance of the page cache the files are then
  // cold, and without one warm. The instance has the case's tables. It and the recipe outlive this.
  DatabaseJoin(const Instance& instance, const workloads::Recipe& recipe,
               const workloads::Case& a_case, std::optional<uint64_t> allowance_bytes);

  // These three are called once each, in this order. Only `run` need be timed.
  void start();
  joins::Answer run(double deadline_seconds);
  DatabaseReport finish();

 private:
  std::unique_ptr<Session> start_engine(const Instance& instance, workloads::Case a_case);
  std::optional<uint64_t> own_count_of_reads();
  double watch();

  const workloads::Recipe& recipe_;
  DatabaseReport report_;
  std::unique_ptr<Session> session_;
  ProcessTree processes_;
  std::optional<WatchedFiles> files_;
  std::optional<PageCacheLimiter> limiter_;
  std::optional<TreeUsage> usage_before_;
  std::optional<uint64_t> counted_before_bytes_;
  bool has_answered_ = false;
  double queued_before_seconds_ = 0;
  double next_sample_seconds_ = 0;
};

}  // namespace joinbench::bench
