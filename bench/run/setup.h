// From the flags of `run` to runs that are ready to start. Everything that can be refused is
// refused here, for every folder, before the first one has taken any of the user's time.
#pragma once

#include <string>
#include <vector>

#include "bench/run/benchmark_flags.h"
#include "bench/run/destination.h"
#include "bench/run/plan.h"

namespace joinbench::bench {

// As typed.
struct RunFlags {
  std::string workload{workloads::kDefaultSuite};
  std::vector<std::string> dirs;
  std::vector<std::string> labels;
  std::vector<std::string> outputs;
  std::vector<std::string> profiles;
  std::vector<std::string> stripes;
  std::vector<std::string> benchmark;
  std::string machine;
  std::string scale = "1";
  std::string time_limit;
  std::string time_budget;
  std::string engine;
  std::string trace;
  std::string write_limit;
  bool sustained = false;
  bool verbose = false;
  bool dry_run = false;
  bool resume = false;
  bool force = false;
  bool try_all = false;
  bool keep_cache = false;
  bool emulated = false;
  bool allow_cached = false;
  bool allow_recipes = false;
};

struct Setup {
  Plan plan;
  Destination destination = {};   // none in a dry run
  bool has_profile = false;       // if not, the device is still to be probed
  uint64_t soak_limit_bytes = 0;  // zero unless the device is to be tired first
};

// With the flags' scale, time limit and repetitions.
workloads::Workload load_workload(const RunFlags& flags, const BenchmarkFlags& benchmark);

// One for each folder. Throws UsageError.
std::vector<Setup> set_up(const RunFlags& flags, const BenchmarkFlags& benchmark,
                          const workloads::Workload& workload);

}  // namespace joinbench::bench
