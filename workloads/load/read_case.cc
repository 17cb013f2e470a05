#include <algorithm>

#include <fmt/format.h>

#include "io/names.h"
#include "workloads/load/sweep.h"
#include "workloads/load/values.h"
#include "workloads/sql/recipe.h"
#include "workloads/text.h"
#include "workloads/threads.h"

namespace joinbench::workloads {
namespace {

constexpr size_t kDefaultMemoryBytes = 64 * io::kMiB;
constexpr size_t kDefaultRepetitions = 3;
constexpr double kDefaultTimeLimitSeconds = 300;
constexpr Bounds<uint64_t> kMemoryBytes = {io::kAlignment, uint64_t{1} << 44U};

template <typename Test>
bool any_algorithm(const Case& a_case, Test test) {
  return test(a_case.algorithm) || std::ranges::any_of(a_case.chain, test);
}

[[noreturn]] void refuse_kind(const Point& point, const Case& a_case) {
  std::vector<std::string> able;
  for (const joins::Algorithm* algorithm : joins::algorithms()) {
    if (algorithm->offers(a_case.kind)) able.push_back(algorithm->name);
  }
  point.refuse("kind",
               fmt::format("{} does not offer the kind {}; these do: {}", a_case.algorithm->name,
                           joins::name_of(a_case.kind), io::list_names(able)));
}

void read_chain(Point& point, Case& a_case) {
  const Node* chain = point.find("chain");
  if (chain == nullptr) return;
  if (a_case.kind != joins::Kind::kInner) point.refuse("kind", "a chain's kind can only be inner");
  for (size_t step = 0; step < chain->items().size(); ++step) {
    const std::string key = table_name(2 + step) + ".algorithm";
    const auto own = point.read(key, find_own_algorithm);
    a_case.chain.push_back(own.value_or(a_case.algorithm));
    point.label({key, a_case.chain.back()->name});
  }
}

void read_options(Point& point, CsvFiles& files, Case& a_case) {
  for (const joins::OptionInfo& option : joins::option_catalog()) {
    const auto changed = point.read(option.name, [&](const std::string& text) {
      joins::Options options = a_case.options;
      option.set(options, text);
      return options;
    });
    if (!changed) continue;
    point.unlabel(option.name);
    if (a_case.database) {
      files.add_note(fmt::format("databases run without the option {}", option.name));
      continue;
    }
    if (!any_algorithm(a_case, [&](auto* algorithm) { return algorithm->heeds(option.name); })) {
      if (changed->compression != a_case.options.compression)
        files.add_note(joins::why_uncompressed(*a_case.algorithm) + ", and runs without it");
      continue;
    }
    a_case.options = *changed;
    Parameter parameter = {option.name, option.get(*changed), parse_fraction(option.get(*changed))};
    if (!parameter.value) parameter.value = io::parse_size(parameter.text);
    point.label(std::move(parameter));
  }
}

void read_threads(Point& point, Case& a_case) {
  static const std::vector<std::string> kAuto = {"auto"};
  const Node* node = point.find("threads");
  if (node != nullptr && io::find_name(node->scalar(), kAuto)) {
    a_case.threads_are_auto = true;
    point.label({"threads", "auto"});
  } else if (node != nullptr && !parse_count(node->scalar())) {
    point.refuse_value("threads", "auto or a whole number from 1 to 1024");
  } else {
    a_case.threads = point.count("threads", {1, 1024}).value_or(1);
  }
  if (!can_use_threads(a_case)) {
    a_case.threads = 1;
    a_case.threads_are_auto = false;
    point.unlabel("threads");
  }
}

void read_page_cache(Point& point, Case& a_case) {
  const Node* node = point.find("page_cache");
  if (node != nullptr && lowercase(node->scalar()) == "unlimited") {
    return point.label({"page_cache", "unlimited"});
  }
  if (node != nullptr && !parse_size(node->scalar())) {
    point.refuse_value("page_cache", "unlimited or a size with its unit, such as 64MiB");
  }
  a_case.page_cache_bytes =
      point.scaled_bytes("page_cache", kMemoryBytes, a_case.tables.page_bytes);
}

// The search must be what decides the memory of one join.
void check_least_memory(const Point& point, const Case& a_case) {
  if (a_case.sharing) point.refuse("memory", "'memory: least' is for one join, and not a batch");
  for (const auto& [name, value] :
       a_case.database ? a_case.database->settings : DatabaseSettings()) {
    const std::string key = std::string(kSettingPrefix) + name;
    if (point.find(key) == nullptr || value.find("{memory") == std::string::npos) continue;
    point.refuse(key,
                 fmt::format("'memory: least' searches by changing {}; delete one of them", name));
  }
}

void read_memory(Point& point, Case& a_case) {
  a_case.memory_bytes =
      io::round_up(static_cast<uint64_t>(kDefaultMemoryBytes * point.scale()), io::kAlignment);
  const Node* node = point.find("memory");
  if (node != nullptr && lowercase(node->scalar()) == "least") {
    a_case.seeks_least_memory = true;
    check_least_memory(point, a_case);
    return point.label({"memory", "least"});
  }
  a_case.memory_bytes = point.scaled_bytes("memory", kMemoryBytes, a_case.tables.page_bytes)
                            .value_or(a_case.memory_bytes);
  point.label({"memory", io::exact_size(a_case.memory_bytes), a_case.memory_bytes});
}

// In a race of the ways to spill, direct I/O has the same memory in all, under the same parameters.
void read_spill_allowance(Point& point, Case& a_case) {
  if (a_case.has_cached_spill()) return read_page_cache(point, a_case);
  if (point.find("spill_io") == nullptr || point.find("page_cache") == nullptr) return;
  read_page_cache(point, a_case);
  const uint64_t bytes = std::exchange(a_case.page_cache_bytes, {}).value_or(0);
  if (!a_case.seeks_least_memory) a_case.memory_bytes += bytes;
}

void read_resources(Point& point, Case& a_case) {
  static const std::vector<std::string> kEngines = {"auto", "io_uring", "sync"};
  read_memory(point, a_case);
  read_threads(point, a_case);
  if (a_case.database) return read_page_cache(point, a_case);
  read_spill_allowance(point, a_case);
  if (const auto engine = point.choice("engine", kEngines)) {
    a_case.engine = static_cast<io::EngineKind>(*engine);
  }
  a_case.queue_depth = point.count("queue_depth", {1, 4096});
}

void read_timing(Point& point, Case& a_case) {
  a_case.repetitions = point.count("repetitions", {1, 1000})
                           .value_or(a_case.seeks_least_memory ? 1 : kDefaultRepetitions);
  a_case.repetitions_are_auto = point.find("repetitions") == nullptr && !a_case.seeks_least_memory;
  const std::optional<double> seconds =
      point.read("time_limit", parse_seconds).value_or(kDefaultTimeLimitSeconds);
  if (!seconds || *seconds <= 0 || *seconds > 1e7) {
    point.refuse_value("time_limit", "a time such as 30s or 5min");
  }
  a_case.time_limit_seconds = *seconds * std::max(1.0, point.scale());
  // They say how a case is measured, not what it is.
  point.unlabel("repetitions");
  point.unlabel("time_limit");
}

// Returns how many of it run.
size_t read_join(Point& point, CsvFiles& files, Case& a_case) {
  read_tables(point, files, a_case);
  read_options(point, files, a_case);
  return point.count("concurrent", {1, joins::kMostConcurrentJoins}).value_or(1);
}

// An entry of `beside` takes from the case whatever it does not name, but for the count.
std::vector<Case> read_beside(const Node& entry, const Point& of_case, CsvFiles& files,
                              const joins::Algorithm& inherited) {
  const Settings own = read_settings(entry, Scope::kBeside);
  for (const Setting& setting : own) {
    if (setting.values.size() == 1) continue;
    setting.node->refuse("an entry of 'beside' takes no list; give each value its own experiment");
  }
  Point point = of_case.with(own);
  Case join;
  join.algorithm = &inherited;
  if (find_setting(own, "algorithm") != nullptr) {
    join.algorithm = *point.read("algorithm", find_own_algorithm);
  }
  join.kind = point.read("kind", joins::parse_kind).value_or(join.kind);
  if (!join.algorithm->offers(join.kind)) refuse_kind(point, join);
  const size_t count = read_join(point, files, join);
  return std::vector(find_setting(own, "concurrent") == nullptr ? 1 : count, join);
}

void check_batch(const Point& point, const Case& a_case) {
  const std::string blamed = point.find("beside") == nullptr ? "concurrent" : "beside";
  if (a_case.further_joins.size() >= joins::kMostConcurrentJoins) {
    point.refuse(blamed, fmt::format("a batch has at most {} joins", joins::kMostConcurrentJoins));
  }
  if (a_case.further_joins.empty()) return;
  for (const Case* join : a_case.all_joins()) {
    if (join->options.buffering == joins::BufferPolicy::kTextbook) {
      point.refuse(
          blamed,
          "textbook buffering keeps its bookkeeping beside the budget, so its joins cannot "
          "share one; use tuned buffering");
    }
    const auto lacks_model = [](const joins::Algorithm* algorithm) {
      return algorithm->run != nullptr && algorithm->estimate == nullptr;
    };
    if (a_case.sharing == joins::Sharing::kPlanned && any_algorithm(*join, lacks_model)) {
      point.refuse("sharing",
                   fmt::format("{} has no cost model to plan by; share by equal or queue",
                               join->algorithm->name));
    }
  }
}

// Each join has the seed after the last one's, so that no two answers are alike.
void read_batch(Point& point, CsvFiles& files, Case& a_case, size_t count) {
  const Node* beside = point.find("beside");
  if (beside == nullptr && point.find("concurrent") == nullptr && point.find("sharing") == nullptr)
    return;
  if (a_case.database) {
    point.refuse(beside != nullptr ? "beside"
                 : count > 1       ? "concurrent"
                                   : "sharing",
                 fmt::format("{} is a database, which cannot be part of a batch; give it an "
                             "experiment of its own",
                             a_case.algorithm->name));
  }
  std::vector<Case> further(count - 1, a_case);
  if (beside != nullptr) {
    for (const Node* entry : beside->items()) {
      if (further.size() >= joins::kMostConcurrentJoins) break;
      const std::vector<Case> copies = read_beside(*entry, point, files, *a_case.algorithm);
      further.insert(further.end(), copies.begin(), copies.end());
    }
    point.label({"beside", std::to_string(further.size() + 1 - count), further.size() + 1 - count});
  }
  for (size_t position = 0; position < further.size(); ++position) {
    further[position].tables.seed = a_case.tables.seed + position + 1;
  }
  a_case.further_joins = std::move(further);
  const std::vector<std::string> names(joins::kSharingNames.begin(), joins::kSharingNames.end());
  const size_t sharing = point.choice("sharing", names).value_or(0);
  a_case.sharing = static_cast<joins::Sharing>(sharing);
  point.label({"sharing", names[sharing]});
  check_batch(point, a_case);
}

}  // namespace

std::optional<Case> read_case(Point& point, CsvFiles& files, const std::string& experiment,
                              const Contender& contender) {
  const joins::Algorithm& algorithm = *contender.algorithm;
  Case a_case;
  a_case.database = contender.database;
  a_case.tuned_settings = contender.tuned_settings;
  a_case.experiment = experiment;
  a_case.algorithm = &algorithm;
  if (const auto kind = point.read("kind", joins::parse_kind)) {
    a_case.kind = *kind;
    point.label({"kind", joins::name_of(*kind)});
  }
  if (!algorithm.offers(a_case.kind)) {
    if (point.is_swept("kind") || point.find("algorithm") == nullptr) return std::nullopt;
    refuse_kind(point, a_case);
  }
  read_chain(point, a_case);
  read_batch(point, files, a_case, read_join(point, files, a_case));
  read_resources(point, a_case);
  read_timing(point, a_case);

  a_case.parameters = point.parameters();
  std::ranges::copy(contender.labels, std::back_inserter(a_case.parameters));
  a_case.name = experiment + "/" + algorithm.name;
  for (const Parameter& parameter : a_case.parameters) {
    a_case.name += fmt::format("/{}:{}", parameter.key, parameter.text);
  }
  return a_case.with_memory(a_case.memory_bytes);
}

}  // namespace joinbench::workloads
