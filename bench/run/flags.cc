#include "bench/run/flags.h"

#include <algorithm>
#include <set>

#include <fmt/format.h>

#include "bench/database/installation.h"
#include "bench/device/flag_values.h"
#include "bench/output/format.h"
#include "bench/run/schedule.h"
#include "io/error.h"
#include "io/names.h"
#include "workloads/load/values.h"

namespace joinbench::bench {
namespace {

constexpr std::string_view kPrefix = "--benchmark_";
constexpr uint64_t kMostRepetitions = 1000;
// Beyond the write cache of most SSDs.
constexpr uint64_t kDefaultWriteLimitBytes = 256 * io::kGiB;
constexpr double kMostBudgetSeconds = 1e7;  // as for the key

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

void parse_benchmark_flag(const std::string& argument, RunFlags& flags) {
  if (argument == "--benchmark_filter" || argument == "--benchmark_out") {
    throw io::UsageError(fmt::format("{0} takes its value after '=': {0}=VALUE", argument));
  }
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
    if (!value.empty()) flags.outputs.push_back(value);
  } else if (flag == "--benchmark_format") {
    const std::vector<std::string> formats = {"console", "json", "csv"};
    flags.format = static_cast<RunFlags::Format>(io::require_name("format", value, formats));
  } else if (flag != "--benchmark_out_format") {
    refuse_or_ignore(flag);
  } else if (value != "json") {
    throw io::UsageError("result files are JSON; for CSV, pass --benchmark_format=csv");
  }
}

void require_one_each(std::string_view flag, size_t given, size_t folders) {
  if (given == 0 || given == folders) return;
  throw io::UsageError(fmt::format("{} is given {} for {}; give one for each --dir", flag,
                                   plural(given, "time"), plural(folders, "folder")));
}

void refuse_contradictions(const RunFlags& flags) {
  const size_t folders = flags.dirs.size();
  require_one_each("--label", flags.labels.size(), folders);
  require_one_each("--profile", flags.profiles.size(), folders);
  if (flags.outputs.size() != 1) require_one_each("--output", flags.outputs.size(), folders);
  if (std::set(flags.outputs.begin(), flags.outputs.end()).size() < flags.outputs.size()) {
    throw io::UsageError("two --output files are the same; give each device its own");
  }
  if (folders > 1 && !flags.stripes.empty()) {
    throw io::UsageError("--stripe adds folders to the spill of one --dir; give only one --dir");
  }
  if (flags.resume && flags.force) {
    throw io::UsageError("--resume continues a result and --force replaces it; choose one");
  }
  if (folders > 1 && flags.format == RunFlags::Format::kJson) {
    throw io::UsageError("--benchmark_format=json prints one result; give only one --dir");
  }
  if (!flags.write_limit.empty() && !flags.sustained) {
    throw io::UsageError("--write-limit bounds what --sustained writes; give both");
  }
  if (flags.sustained && (folders > 1 || !flags.stripes.empty())) {
    throw io::UsageError(
        "--sustained holds one device at its lasting speed; run each folder on its own");
  }
}

}  // namespace

void parse_flags(RunFlags& flags) {
  for (const std::string& argument : flags.benchmark) {
    parse_benchmark_flag(argument, flags);
  }
  if (flags.dirs.empty()) flags.dirs = {"."};
  refuse_contradictions(flags);
  if (flags.sustained) flags.soak_limit_bytes = kDefaultWriteLimitBytes;
  if (!flags.write_limit.empty()) {
    flags.soak_limit_bytes = parse_bytes("--write-limit", flags.write_limit);
    if (flags.soak_limit_bytes < io::kMiB) {
      throw io::UsageError("--write-limit is at least 1MiB, and mostly gigabytes");
    }
  }
  if (flags.time_budget.empty()) return;
  flags.budget_seconds = workloads::parse_seconds(flags.time_budget);
  if (!flags.budget_seconds || flags.budget_seconds < 0.0 ||
      flags.budget_seconds > kMostBudgetSeconds) {
    throw io::UsageError(fmt::format("--time-budget takes a time such as 0, 90s or 10min, not '{}'",
                                     flags.time_budget));
  }
}

std::string version_of(const workloads::Recipe& recipe) {
  try {
    return require_installation(recipe).version;
  } catch (const DatabaseError& error) {
    throw io::UsageError(error.what());
  }
}

workloads::Workload load_workload(const RunFlags& flags, const std::string& yaml) {
  using enum workloads::FileAccess;
  const double scale = parse_positive("--scale", flags.scale);
  workloads::Workload workload =
      !yaml.empty()
          ? workloads::parse_workload(yaml, flags.workload, scale)
          : workloads::load_workload(flags.workload, scale,
                                     flags.allow_recipes ? kAllowed : kRefused, version_of);
  std::set<std::string> counted;
  for (const workloads::Experiment& experiment : workload.experiments) {
    if (counts_only(experiment)) counted.insert(experiment.name);
  }
  for (workloads::Case& a_case : workload.cases) {
    if (flags.repetitions) {
      a_case.repetitions = *flags.repetitions;
      a_case.repetitions_are_auto = false;
    } else if (a_case.repetitions_are_auto && counted.contains(a_case.experiment)) {
      a_case.repetitions = 1;
    }
    if (flags.time_limit.empty()) continue;
    a_case.time_limit_seconds = parse_duration("--time-limit", flags.time_limit);
  }
  return workload;
}

}  // namespace joinbench::bench
