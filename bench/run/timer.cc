#include "bench/run/timer.h"

#include <exception>
#include <sstream>

#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include "io/clock.h"
#include "io/error.h"

namespace joinbench::bench {
namespace {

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

// Hears what the library would print.
struct Listener : benchmark::BenchmarkReporter {
  Listener() {
    SetOutputStream(&output);
    SetErrorStream(&errors);
  }

  bool ReportContext(const Context& /*context*/) override { return true; }
  void ReportRuns(const std::vector<Run>& runs) override {
    timing = {runs.at(0).real_accumulated_time, runs.at(0).cpu_accumulated_time};
  }

  std::stringstream output;
  std::stringstream errors;
  Timing timing;
};

}  // namespace

std::vector<std::string> select_names(std::span<const std::string> names,
                                      const std::string& filter) {
  if (filter.empty()) return {names.begin(), names.end()};
  configure(/*list=*/true);
  for (const std::string& name : names) {
    benchmark::RegisterBenchmark(name.c_str(), [](benchmark::State& /*state*/) {});
  }
  Listener listing;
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

Timing time_once(const std::function<void()>& before, const std::function<void()>& timed,
                 const std::function<void()>& after) {
  // No exception may pass through the library.
  std::exception_ptr failure;
  const auto guarded = [&](const std::function<void()>& step) {
    try {
      if (!failure) step();
    } catch (...) {
      failure = std::current_exception();
    }
  };
  const auto body = [&](benchmark::State& state) {
    guarded(before);
    while (state.KeepRunning()) {
      const double started = io::now_seconds();
      guarded(timed);
      state.SetIterationTime(io::now_seconds() - started);
    }
    guarded(after);
  };
  configure(/*list=*/false);
  benchmark::RegisterBenchmark("join", body)
      ->Iterations(1)
      ->UseManualTime()
      ->MeasureProcessCPUTime();
  Listener listener;
  benchmark::RunSpecifiedBenchmarks(&listener, "all");
  benchmark::ClearRegisteredBenchmarks();
  if (failure) std::rethrow_exception(failure);
  return listener.timing;
}

}  // namespace joinbench::bench
