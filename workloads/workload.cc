#include "workloads/workload.h"

#include <algorithm>

#include <fmt/format.h>
#include <xxhash.h>

#include "io/names.h"
#include "workloads/csv/byte_source.h"
#include "workloads/describe.h"
#include "workloads/load/read_claims.h"
#include "workloads/load/sweep.h"
#include "workloads/load/values.h"
#include "workloads/mapped.h"
#include "workloads/text.h"
#include "workloads/threads.h"

namespace joinbench::workloads {

// The files in suites/, by name and content. The build writes this function.
std::span<const std::pair<std::string_view, std::string_view>> suite_files();

namespace {

constexpr size_t kMaxNameBytes = 200;

std::string read_text(const Settings& settings, const std::string& key) {
  const Setting* setting = find_setting(settings, key);
  if (setting == nullptr || setting->node->type == Node::Type::kEmpty) return "";
  return setting->node->line_of_text();
}

std::string read_name(const Settings& settings, const std::string& fallback) {
  const Setting* setting = find_setting(settings, "name");
  if (setting == nullptr) return fallback;
  std::string name = read_text(settings, "name");
  if (name.empty() || name.size() > kMaxNameBytes) {
    setting->node->refuse(fmt::format("a name takes from 1 to {} bytes", kMaxNameBytes));
  }
  return name;
}

std::optional<Figure> read_figure(const Settings& settings, std::span<const Case> cases) {
  const Setting* setting = find_setting(settings, "figure");
  if (setting == nullptr) return std::nullopt;
  std::vector<std::string> axes;
  for (const Case& a_case : cases) {
    for (const Parameter& parameter : a_case.parameters) {
      if (std::ranges::count(axes, parameter.key) == 0) axes.push_back(parameter.key);
    }
  }
  const std::vector<std::string> measures = {"seconds", "pages"};
  Point point(read_settings(*setting->node, Scope::kFigure), setting->node->line, 1);
  Figure figure = {axes[point.choice("x", axes).value_or(0)],
                   measures[point.choice("y", measures).value_or(0)]};
  if (const auto second = point.choice("y_parameter", axes)) figure.y_parameter = axes[*second];
  return figure;
}

std::optional<double> read_time_budget(const Settings& settings, double scale) {
  const Setting* setting = find_setting(settings, "time_budget");
  if (setting == nullptr) return std::nullopt;
  const std::optional<double> seconds = parse_seconds(setting->node->scalar());
  if (!seconds || *seconds < 0 || *seconds > 1e7) {
    setting->node->refuse("'time_budget' takes a time such as 90s or 10min");
  }
  return *seconds * std::max(1.0, scale);
}

// Otherwise `auto` would lose to index joins that it was not allowed to choose.
void share_indexes_with_auto(std::span<Case> cases) {
  for (Case& a_case : cases) {
    if (a_case.algorithm->run != nullptr || a_case.database) continue;
    const auto rival = std::ranges::find_if(cases, [&](const Case& other) {
      return other.algorithm->indexes == joins::Indexes::kRight && other.kind == a_case.kind &&
             other.memory_bytes == a_case.memory_bytes && other.tables == a_case.tables;
    });
    if (rival == cases.end()) continue;
    a_case.indexed_like = rival->algorithm;
    for (Case& further : a_case.further_joins) {
      if (further.algorithm == a_case.algorithm && further.kind == a_case.kind) {
        further.indexed_like = rival->algorithm;
      }
    }
  }
}

void time_alike(std::span<Case> cases) {
  const auto is_database = [](const Case& a_case) { return a_case.database != nullptr; };
  const bool has_database = std::ranges::any_of(cases, is_database);
  for (Case& a_case : cases) {
    a_case.times_housekeeping = has_database && !is_database(a_case);
  }
}

void refuse_unfounded(const Node& node, std::span<const Claim> claims,
                      std::span<const Case> cases) {
  for (const Case& a_case : cases) {
    const auto names_it = [&](const Claim::Pair& pair) {
      return pair.subject == a_case.name || pair.rival == a_case.name;
    };
    for (const Claim& claim : claims) {
      if (std::ranges::none_of(claim.pairs, names_it)) continue;
      if (a_case.seeks_least_memory) {
        node.refuse(
            "with 'memory: least' each contender has other memory, so no claim can compare them");
      }
      if (a_case.database && claim.is_counted()) {
        node.refuse(fmt::format("the pages of {} cannot be counted from outside; claim its time",
                                a_case.algorithm->name));
      }
    }
  }
}

// `own` is the part of `settings` that the experiment does not inherit.
void add_experiment(Workload& workload, Sweeper& sweeper, const Settings& settings,
                    const Settings& own, size_t line) {
  Experiment experiment = {read_name(own, workload.name), read_text(own, "title"),
                           read_text(own, "claim")};
  if (std::ranges::count(workload.experiments, experiment.name, &Experiment::name) > 0) {
    throw LineError(line, fmt::format("two experiments are named {}; give each its own 'name:'",
                                      quote(experiment.name)));
  }
  Sweep sweep = sweeper.expand(experiment.name, settings, line);
  share_indexes_with_auto(sweep.cases);
  time_alike(sweep.cases);
  experiment.figure = read_figure(settings, sweep.cases);
  if (const Setting* claims = find_setting(own, "claims")) {
    experiment.claims = read_claims(*claims->node, sweep, workload.scale);
    refuse_unfounded(*claims->node, experiment.claims, sweep.cases);
  }
  workload.experiments.push_back(std::move(experiment));
  std::ranges::move(sweep.cases, std::back_inserter(workload.cases));
}

std::string fingerprint_of(std::span<const Case> cases) {
  std::vector<std::string> works = mapped(cases, describe_work);
  std::ranges::sort(works);
  uint64_t hash = 0;
  for (const std::string& work : works) {
    hash = XXH3_64bits_withSeed(work.data(), work.size(), hash);
  }
  return fmt::format("{:016x}", hash);
}

Workload read_workload(const Node& root, const std::filesystem::path& origin, double scale,
                       FileAccess csv_files, Contenders contenders) {
  if (root.type == Node::Type::kEmpty) {
    root.refuse("the file is empty; a workload needs 'left:', 'right:' and 'algorithms:'");
  }
  const Settings settings = read_settings(root, Scope::kWorkload);
  Workload workload;
  workload.name = read_name(settings, origin.stem().string());
  workload.description = read_text(settings, "description");
  workload.claim = read_text(settings, "claim");
  workload.scale = scale;
  workload.time_budget_seconds = read_time_budget(settings, scale);

  CsvFiles files(origin.parent_path(), csv_files);
  Sweeper sweeper(files, std::move(contenders), scale);
  if (const Setting* experiments = find_setting(settings, "experiments")) {
    if (const Setting* claims = find_setting(settings, "claims")) {
      claims->node->refuse("claims compare the cases of one experiment; move them under it");
    }
    for (const Node* node : experiments->node->items()) {
      const Settings own = read_settings(*node, Scope::kExperiment);
      add_experiment(workload, sweeper, overlay(settings, own), own, node->line);
    }
  } else {
    add_experiment(workload, sweeper, settings, settings, root.line);
  }
  workload.seed = workload.cases.front().tables.seed;
  workload.notes = files.notes();
  workload.fingerprint = fingerprint_of(workload.cases);
  return workload;
}

std::string suite_name(std::string_view file_name) {
  return std::filesystem::path(file_name).stem();
}

Workload load_file(const std::filesystem::path& path, double scale, FileAccess recipes,
                   const VersionFinder& version_of) {
  std::string bytes(kMaxWorkloadBytes + 1, '\0');
  bytes.resize(open_file(path).read(bytes));
  return parse_workload(bytes, path == "-" ? "stdin" : path, scale, FileAccess::kAllowed, recipes,
                        version_of);
}

}  // namespace

std::vector<const Case*> Case::all_joins() const {
  std::vector<const Case*> all = {this};
  for (const Case& further : further_joins) {
    all.push_back(&further);
  }
  return all;
}

Case Case::with_memory(size_t bytes) const {
  // The kernel may read several megabytes ahead, for each of a few files.
  constexpr uint64_t kLeastDefaultPageCacheBytes = 16 * io::kMiB;
  Case changed = *this;
  changed.memory_bytes = bytes;
  if (threads_are_auto) changed.threads = auto_threads(changed);
  if ((database || has_cached_spill()) &&
      std::ranges::count(parameters, "page_cache", &Parameter::key) == 0) {
    changed.page_cache_bytes = std::max<uint64_t>(bytes, kLeastDefaultPageCacheBytes);
  }
  return changed;
}

bool Case::has_cached_spill() const {
  return std::ranges::any_of(
      all_joins(), [](const Case* join) { return join->options.spill_io != io::SpillIo::kDirect; });
}

std::vector<std::filesystem::path> Case::csv_files() const {
  std::vector<std::filesystem::path> files;
  for (const Case* join : all_joins()) {
    for (const TableSource& source : join->tables.sources) {
      if (const auto* csv = std::get_if<CsvTable>(&source)) files.push_back(csv->path);
    }
  }
  return files;
}

std::vector<Suite> builtin_suites() {
  std::vector<Suite> suites;
  for (const auto& [file_name, yaml] : suite_files()) {
    const Node root = parse_yaml(std::string(yaml));
    const Settings settings = read_settings(root, Scope::kWorkload);
    suites.push_back({suite_name(file_name), read_text(settings, "description"), yaml});
  }
  return suites;
}

Workload load_workload(std::string_view suite_or_path, double scale, FileAccess recipes,
                       const VersionFinder& version_of) {
  const auto names = mapped(suite_files(), [](const auto& file) { return suite_name(file.first); });
  if (const std::optional<size_t> suite = io::find_name(suite_or_path, names)) {
    const auto& [file_name, yaml] = suite_files()[*suite];
    return parse_workload(yaml, file_name, scale);
  }
  const std::filesystem::path path(suite_or_path);
  std::error_code ignored;
  const bool like_a_file = path.has_extension() || path.has_parent_path() || path == "-";
  if (like_a_file || std::filesystem::exists(path, ignored))
    return load_file(path, scale, recipes, version_of);
  throw io::UsageError(io::unknown_name("suite", suite_or_path, names));
}

Workload parse_workload(std::string_view bytes, const std::filesystem::path& origin, double scale,
                        FileAccess csv_files, FileAccess recipes, const VersionFinder& version_of) {
  if (!(scale >= 1e-6 && scale <= 1e6)) {
    throw io::UsageError(fmt::format("--scale must be from 0.000001 to 1000000, not {}", scale));
  }
  if (bytes.size() > kMaxWorkloadBytes) {
    throw io::UsageError(fmt::format("{} is larger than {}, the limit for a workload's YAML file",
                                     origin.string(), io::format_size(kMaxWorkloadBytes)));
  }
  try {
    return read_workload(parse_yaml(std::string(bytes)), origin, scale, csv_files,
                         {origin.parent_path(), recipes, version_of});
  } catch (const LineError& error) {
    throw io::UsageError(fmt::format("{}:{}: {}", origin.string(), error.line(), error.what()));
  }
}

}  // namespace joinbench::workloads
