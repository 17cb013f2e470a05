#include "bench/join/race.h"

#include <algorithm>

#include <fmt/format.h>
#include <yaml-cpp/emitter.h>
#include <yaml-cpp/stlemitter.h>

#include "bench/device/flag_values.h"
#include "bench/join/settings.h"
#include "bench/run/progress.h"
#include "io/device/machine.h"
#include "io/error.h"
#include "workloads/sql/recipe.h"
#include "workloads/threads.h"

namespace joinbench::bench {
namespace {

// Whoever is not installed is skipped later, with how to get it.
std::vector<std::string> race_contenders(joins::Kind kind) {
  const std::vector<std::string> databases = {"clickhouse", "duckdb", "postgresql-hash",
                                              "postgresql-merge", "sqlite"};
  std::vector<std::string> names = {"dynamic-hash", "jm2"};
  for (const auto& recipe : workloads::builtin_recipes()) {
    const joins::Algorithm& algorithm = recipe->algorithm;
    if (algorithm.offers(kind) && std::ranges::count(databases, algorithm.name) > 0) {
      names.push_back(algorithm.name);
    }
  }
  return names;
}

// The same for all. With less memory for each thread, DuckDB runs out of it.
size_t race_threads(const RaceArguments& arguments, uint64_t memory_bytes) {
  constexpr uint64_t kBytesForEach = 128 * io::kMiB;
  if (!arguments.threads.empty()) return parse_count("--threads", arguments.threads, 1024);
  return std::clamp<size_t>(memory_bytes / kBytesForEach, 1,
                            std::min(io::usable_cpus(), workloads::kMostAutoThreads));
}

std::string race_yaml(const RaceArguments& arguments) {
  const joins::Kind kind = joins::parse_kind(arguments.kind.empty() ? "inner" : arguments.kind);
  const auto keys = read_key_names(arguments.on, kind);
  const uint64_t memory_bytes =
      arguments.memory.empty() ? 256 * io::kMiB : parse_bytes("--memory", arguments.memory);
  YAML::Emitter yaml;
  yaml.SetStringFormat(YAML::DoubleQuoted);
  const auto add = [&](const char* key, const auto& value) {
    if (!value.empty()) yaml << YAML::Key << key << YAML::Value << value;
  };
  yaml << YAML::BeginMap;
  for (const size_t side : {0, 1}) {
    yaml << YAML::Key << (side == 0 ? "left" : "right") << YAML::Value << YAML::BeginMap;
    add("file", side == 0 ? arguments.left : arguments.right);
    add("on", keys[side]);
    add("encoding", arguments.encoding);
    add("nulls", arguments.nulls);
    yaml << YAML::EndMap;
  }
  add("kind", joins::name_of(kind));
  add("key_type", arguments.key_type);
  add("memory", std::to_string(memory_bytes));
  add("threads", std::to_string(race_threads(arguments, memory_bytes)));
  add("algorithms", race_contenders(kind));
  yaml << YAML::EndMap;
  return yaml.c_str();
}

// The loader speaks of a workload's keys, of which only some are flags here.
std::string in_terms_of_flags(std::string message) {
  for (const auto& [key, flag] : {std::pair<std::string_view, const char*>{"'nulls:'", "--null"},
                                  {"'encoding:'", "--encoding"},
                                  {"'key_type: integer'", "--key-type integer"}}) {
    const size_t at = message.find(key);
    if (at != std::string::npos) return message.replace(at, key.size(), flag);
  }
  const bool names_key = std::ranges::any_of(std::array{":'", ": yes'", ": no'"}, [&](auto end) {
    return message.find(end) != std::string::npos;
  });
  return names_key ? message + " (in a workload file, as docs/workloads.md shows)" : message;
}

}  // namespace

workloads::Workload load_race(const RaceArguments& arguments, RunFlags& flags) {
  if (arguments.left.empty() || arguments.right.empty() ||
      flags.workload != workloads::kDefaultSuite) {
    throw io::UsageError(
        "--on, --kind, --memory and their like race two files in place of a workload; give --left "
        "and --right, and no workload");
  }
  const std::string yaml = race_yaml(arguments);
  flags.workload = "files";
  tell(fmt::format("Reading {} and {} to learn their sizes and types.", arguments.left,
                   arguments.right));
  try {
    workloads::Workload workload = load_workload(flags, yaml);
    std::ranges::transform(workload.notes, workload.notes.begin(), in_terms_of_flags);
    return workload;
  } catch (const io::UsageError& error) {
    std::string message = error.what();
    // The line is one of a text that the user never saw.
    if (message.starts_with(flags.workload + ':')) message.erase(0, message.find(' ') + 1);
    throw io::UsageError(in_terms_of_flags(message));
  }
}

}  // namespace joinbench::bench
