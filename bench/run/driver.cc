#include "bench/run/driver.h"

#include <algorithm>
#include <exception>
#include <sstream>
#include <utility>

#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include "bench/cli/format.h"
#include "bench/probe/flag_values.h"
#include "io/clock.h"
#include "io/error.h"
#include "io/names.h"

namespace joinbench::bench {
namespace {

constexpr std::string_view kPrefix = "--benchmark_";
constexpr uint64_t kMostRepetitions = 1000;

bool parse_switch(std::string_view value) {
  const std::vector<std::string> noes = {"false", "f", "no", "n", "off", "0"};
  return !io::find_name(value, noes);
}

void refuse_or_ignore(const std::string& flag) {
  const std::vector<std::string> heeded = {"filter",
                                           "repetitions",
                                           "list_tests",
                                           "out",
                                           "out_format",
                                           "format",
                                           "enable_random_interleaving"};
  const std::vector<std::string> ignored = {
      "min_time",         "min_warmup_time",        "color",
      "context",          "perf_counters",          "time_unit",
      "counters_tabular", "report_aggregates_only", "display_aggregates_only"};
  const std::string key = flag.substr(kPrefix.size());
  if (std::count(ignored.begin(), ignored.end(), key) == 0) {
    throw io::UsageError(io::unknown_name("--benchmark_ option", key, heeded));
  }
  warn(flag + " has no effect on joinbench.");
}

void parse_flag(const std::string& argument, DriverFlags& flags) {
  const size_t equals = argument.find('=');
  const std::string flag = argument.substr(0, equals);
  const std::string value = equals == std::string::npos ? "" : argument.substr(equals + 1);
  if (flag == "--benchmark_list_tests") {
    flags.list_tests = parse_switch(value);
  } else if (flag == "--benchmark_enable_random_interleaving") {
    flags.shuffle = parse_switch(value);
  } else if (flag == "--benchmark_filter") {
    flags.filter = value;
  } else if (flag == "--benchmark_repetitions") {
    flags.repetitions = parse_count(flag, value, kMostRepetitions);
  } else if (flag == "--benchmark_out") {
    flags.out = value;
  } else if (flag == "--benchmark_format") {
    const std::vector<std::string> formats = {"console", "json", "csv"};
    flags.format = static_cast<DriverFlags::Format>(io::require_name("format", value, formats));
  } else if (flag != "--benchmark_out_format") {
    refuse_or_ignore(flag);
  } else if (value != "json") {
    throw io::UsageError("result files are JSON; for CSV, pass --benchmark_format=csv");
  }
}

// Its flags can be set only through a command line. Every one that matters is set, since it would
// otherwise take them from the environment.
void configure(bool list) {
  static std::string program = "joinbench";  // it keeps a pointer to this
  std::vector<std::string> flags = {fmt::format("--benchmark_list_tests={}", list),
                                    "--benchmark_enable_random_interleaving=false",
                                    "--benchmark_out=", "--benchmark_repetitions=1",
                                    "--benchmark_min_warmup_time=0"};
  std::vector<char*> arguments = {program.data()};
  for (std::string& flag : flags) {
    arguments.push_back(flag.data());
  }
  int count = static_cast<int>(arguments.size());
  benchmark::Initialize(&count, arguments.data());
  benchmark::ClearRegisteredBenchmarks();
}

// Runs a job for the library and hears its reports. No exception may pass through it.
class Host : public benchmark::BenchmarkReporter {
 public:
  Host() {
    SetOutputStream(&output);
    SetErrorStream(&errors);
  }

  void run(const Job& job, benchmark::State& state) {
    bool used = false;
    guard([&] {
      job.run([&](const std::function<void()>& work) {
        used = true;
        time(work, state);
        timed_ = &job;
      });
    });
    if (!used) state.SkipWithError("not timed");
  }

  bool ReportContext(const Context& /*context*/) override { return true; }

  void ReportRuns(const std::vector<Run>& runs) override {
    const Job* job = std::exchange(timed_, nullptr);
    if (job == nullptr) return;
    guard([&] {
      job->report({runs.at(0).real_accumulated_time, runs.at(0).cpu_accumulated_time});
    });
  }

  std::stringstream output;
  std::stringstream errors;
  std::exception_ptr failure;

 private:
  static void time(const std::function<void()>& work, benchmark::State& state) {
    std::exception_ptr thrown;
    while (state.KeepRunning()) {
      const double started = io::now_seconds();
      try {
        work();
      } catch (...) {
        thrown = std::current_exception();
      }
      state.SetIterationTime(io::now_seconds() - started);
    }
    if (thrown) std::rethrow_exception(thrown);
  }

  void guard(const std::function<void()>& step) {
    try {
      if (!failure) step();
    } catch (...) {
      failure = std::current_exception();
    }
  }

  const Job* timed_ = nullptr;
};

}  // namespace

DriverFlags parse_driver_flags(std::span<const std::string> arguments) {
  DriverFlags flags;
  for (const std::string& argument : arguments) {
    parse_flag(argument, flags);
    if (argument == "--benchmark_filter" || argument == "--benchmark_out") {
      throw io::UsageError(fmt::format("{0} takes its value after '=': {0}=VALUE", argument));
    }
  }
  return flags;
}

std::vector<std::string> select_names(std::span<const std::string> names,
                                      const std::string& filter) {
  if (filter.empty()) return {names.begin(), names.end()};
  configure(/*list=*/true);
  for (const std::string& name : names) {
    benchmark::RegisterBenchmark(name.c_str(), [](benchmark::State& /*state*/) {});
  }
  Host listing;
  benchmark::RunSpecifiedBenchmarks(&listing, filter);
  benchmark::ClearRegisteredBenchmarks();

  std::vector<std::string> selected;
  for (std::string name; std::getline(listing.output, name);) {
    selected.push_back(name);
  }
  if (!selected.empty()) return selected;
  const bool malformed = listing.errors.str().find("compile") != std::string::npos;
  throw io::UsageError(
      fmt::format("--benchmark_filter '{}' {}; --benchmark_list_tests shows the names", filter,
                  malformed ? "is not a regular expression" : "matches no case"));
}

void run_job(const Job& job) {
  configure(/*list=*/false);
  Host host;
  benchmark::RegisterBenchmark(job.name.c_str(),
                               [&](benchmark::State& state) { host.run(job, state); })
      ->Iterations(1)
      ->UseManualTime()
      ->MeasureProcessCPUTime();
  benchmark::RunSpecifiedBenchmarks(&host, "all");
  benchmark::ClearRegisteredBenchmarks();
  if (host.failure) std::rethrow_exception(host.failure);
}

}  // namespace joinbench::bench
