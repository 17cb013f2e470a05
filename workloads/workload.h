// A workload: a YAML file or a built-in suite, with its sweeps expanded into cases.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "io/engine.h"
#include "joins/model/sharing.h"
#include "joins/registry.h"
#include "joins/spec.h"
#include "workloads/claim.h"
#include "workloads/tables.h"

namespace joinbench::workloads {

struct Recipe;

// Names with their values, in the order of the file.
using DatabaseSettings = std::vector<std::pair<std::string, std::string>>;

// Before a setting's name, in the key of its Parameter.
inline constexpr std::string_view kSettingPrefix = "settings.";

// One thing that tells a case from its neighbours, such as {"memory", "64MiB", 67108864}.
struct Parameter {
  std::string key;
  std::string text;
  std::optional<double> value = {};  // absent for a word

  bool operator==(const Parameter& other) const { return key == other.key && text == other.text; }
};

// How a case reads one of its tables: the part of joins::Input that a workload sets.
struct ScanSettings {
  joins::Predicate predicate = {};
  std::optional<uint32_t> projected_bytes = {};
  bool declared_sorted = false;
  uint32_t included_bytes = 0;
  bool index_predicate_columns = false;
};

struct Case {
  std::string experiment;
  std::string name;  // "<experiment>/<algorithm>/<key>:<text>...", unique in its workload
  const joins::Algorithm* algorithm = nullptr;
  std::vector<Parameter> parameters;  // "memory" first

  joins::Kind kind = joins::Kind::kInner;
  joins::Options options;  // those that no algorithm of the case heeds are at their defaults
  size_t memory_bytes = 0;
  // Each repetition searches for the least memory that will do, and starts from `memory_bytes`.
  bool seeks_least_memory = false;
  size_t threads = 1;
  size_t repetitions = 1;
  double time_limit_seconds = 0;  // for each repetition
  // Absent unless the workload sets them.
  std::optional<io::EngineKind> engine;
  std::optional<size_t> queue_depth;

  Tables tables;                               // cases with equal `tables` can share a Dataset
  std::vector<ScanSettings> scans;             // one for each table
  std::vector<const joins::Algorithm*> chain;  // one for each table after the second
  // For `auto`: a rival in its experiment, whose index on the right table it may use too.
  const joins::Algorithm* indexed_like = nullptr;
  // `threads` was chosen for this machine, and so is no part of the name or the fingerprint.
  bool threads_are_auto = false;
  // The workload names no `repetitions`, so that count is only a start: the verdict decides.
  bool repetitions_are_auto = false;

  // Set if a database runs the join. It then holds the algorithm, which cannot be run itself.
  std::shared_ptr<const Recipe> database;
  DatabaseSettings tuned_settings;  // the workload's, which replace the recipe's of their names
  std::optional<uint64_t> page_cache_bytes;  // that its files may take, if limited
  // One of our joins races a database. Its time then includes touching its memory and deleting its
  // spill, as the database's must.
  bool times_housekeeping = false;

  // Set for a batch, whose first join is the one above. The further ones have tables of their own,
  // and only what describes a join counts in them: the resources and the timing are the batch's.
  std::optional<joins::Sharing> sharing;
  std::vector<Case> further_joins;

  // Itself, and then the further ones.
  std::vector<const Case*> all_joins() const;
  std::vector<std::filesystem::path> csv_files() const;
  // Whether one of our joins in it spills through the page cache.
  bool has_cached_spill() const;
  // With that much, and with whatever follows from it.
  Case with_memory(size_t bytes) const;
  joins::Pool pool() const { return {memory_bytes, threads, threads_are_auto}; }
};

// How the report draws an experiment: see docs/result-format.md.
struct Figure {
  std::string x;
  std::string y = "seconds";     // or "pages"
  std::string y_parameter = {};  // if not empty, the figure is a map of winners
};

struct Experiment {
  std::string name;
  std::string title = {};  // this and the claim may be empty
  std::string claim = {};
  std::optional<Figure> figure = {};
  std::vector<Claim> claims = {};
};

struct Workload {
  std::string name;
  std::string description;  // this and the claim may be empty
  std::string claim;
  uint64_t seed = 1;
  double scale = 1;
  std::string fingerprint;         // 16 hex digits; equal where the cases do the same work
  std::vector<std::string> notes;  // what was assumed about its CSV files, for the user
  std::vector<Experiment> experiments;
  std::vector<Case> cases;  // by experiment, and within one, those that share tables are adjacent
  std::optional<double> time_budget_seconds = {};  // for further rounds of close races
};

struct Suite {
  std::string name;
  std::string description;
  std::string_view yaml;
};

inline constexpr std::string_view kDefaultSuite = "quick";

// By name.
std::vector<Suite> builtin_suites();

enum class FileAccess { kAllowed, kRefused };

// Asks the program that a recipe was given for its version. Throws UsageError.
using VersionFinder = std::function<std::string(const Recipe&)>;

// Loads a built-in suite or a file. `scale` multiplies rows and memory alike. Throws UsageError,
// with the file, the line and the fix. Whether the memory is enough for each algorithm is left to
// check_case. Only with `recipes` may it name recipe files, programs and any setting at all.
Workload load_workload(std::string_view suite_or_path, double scale = 1,
                       FileAccess recipes = FileAccess::kRefused,
                       const VersionFinder& version_of = {});

// The same for a file's bytes. `origin` names it in messages, gives the default name, and is where
// the paths of CSV files and recipes start from.
Workload parse_workload(std::string_view bytes, const std::filesystem::path& origin,
                        double scale = 1, FileAccess csv_files = FileAccess::kAllowed,
                        FileAccess recipes = FileAccess::kRefused,
                        const VersionFinder& version_of = {});

}  // namespace joinbench::workloads
