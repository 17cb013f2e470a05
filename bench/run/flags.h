// What the user asks of `run`: our flags, and those that are Google Benchmark's.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "workloads/workload.h"

namespace joinbench::bench {

struct RunFlags {
  enum class Format { kConsole, kJson, kCsv };

  // As typed.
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

  // Set by parse_flags, the first five from `benchmark`.
  std::string filter;
  std::optional<size_t> repetitions;
  bool list_tests = false;
  bool shuffle = false;  // also the rounds of cases with fixed repetitions
  Format format = Format::kConsole;
  std::optional<double> budget_seconds;
  uint64_t soak_limit_bytes = 0;  // zero without --sustained
};

// Completes the flags, and warns of those that have no effect. Throws UsageError if one is
// malformed, or if they contradict each other.
void parse_flags(RunFlags& flags);

// With the flags' scale, time limit and repetitions. If there is `yaml`, no file is looked for.
workloads::Workload load_workload(const RunFlags& flags, const std::string& yaml = "");

}  // namespace joinbench::bench
