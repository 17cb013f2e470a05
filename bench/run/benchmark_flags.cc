#include "bench/run/benchmark_flags.h"

#include <algorithm>

#include <fmt/format.h>

#include "bench/device/flag_values.h"
#include "bench/output/format.h"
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

void parse_flag(const std::string& argument, BenchmarkFlags& flags) {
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
    flags.format = static_cast<BenchmarkFlags::Format>(io::require_name("format", value, formats));
  } else if (flag != "--benchmark_out_format") {
    refuse_or_ignore(flag);
  } else if (value != "json") {
    throw io::UsageError("result files are JSON; for CSV, pass --benchmark_format=csv");
  }
}

}  // namespace

BenchmarkFlags parse_benchmark_flags(std::span<const std::string> arguments) {
  BenchmarkFlags flags;
  for (const std::string& argument : arguments) {
    parse_flag(argument, flags);
    if (argument == "--benchmark_filter" || argument == "--benchmark_out") {
      throw io::UsageError(fmt::format("{0} takes its value after '=': {0}=VALUE", argument));
    }
  }
  return flags;
}

}  // namespace joinbench::bench
