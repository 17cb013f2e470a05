// Google Benchmark, which selects the cases and takes their times.
//
// It is given one repetition at a time. Which case runs next depends on the times so far, and a
// case may drop out after a failure, which its own repetitions and statistics do not allow.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace joinbench::bench {

// The --benchmark_* flags.
struct DriverFlags {
  enum class Format { kConsole, kJson, kCsv };

  std::string filter;
  std::optional<size_t> repetitions;
  bool list_tests = false;
  bool shuffle = false;  // also the rounds of cases with fixed repetitions
  Format format = Format::kConsole;
  std::string out;
};

// Warns of flags that have no effect here. Throws UsageError.
DriverFlags parse_driver_flags(std::span<const std::string> arguments);

// Those of `names` that the filter selects. Throws UsageError if there are none.
std::vector<std::string> select_names(std::span<const std::string> names,
                                      const std::string& filter);

struct Timing {
  double seconds;
  double cpu_seconds;  // of all threads
};

// Times a piece of work, and passes on whatever it throws.
using Timer = std::function<void(const std::function<void()>& work)>;

struct Job {
  std::string name;
  // May use the timer once. If it throws, run_job throws the same.
  std::function<void(const Timer& timer)> run;
  // Called after `run`, if the work that it timed came to an end.
  std::function<void(const Timing& timing)> report;
};

void run_job(const Job& job);

}  // namespace joinbench::bench
