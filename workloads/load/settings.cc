#include "workloads/load/settings.h"

#include <algorithm>

#include <fmt/format.h>

#include "io/names.h"
#include "joins/options.h"
#include "workloads/text.h"
#include "workloads/workload.h"

namespace joinbench::workloads {
namespace {

using Names = std::vector<std::string>;

Names operator+(Names names, std::span<const std::string> more) {
  names.insert(names.end(), more.begin(), more.end());
  return names;
}

Names table_keys() { return Names{"declared_sorted"} + generator_keys() + file_keys(); }

Names keys_of(Scope scope) {
  if (scope == Scope::kFigure) return {"x", "y", "y_parameter"};
  Names keys = {"concurrent"};
  for (const joins::OptionInfo& option : joins::option_catalog()) {
    keys.push_back(option.name);
  }
  const Names of_tables = {"left", "right", "kind", "page_size", "key_type", "key_stride"};
  if (scope == Scope::kBeside) return Names{"algorithm"} + of_tables + keys;
  keys = Names{"memory", "threads",     "repetitions", "time_limit",
               "engine", "queue_depth", "sharing",     "page_cache"} +
         keys;
  if (scope == Scope::kAlgorithm) return Names{"algorithm", "program", "settings"} + keys;
  keys = of_tables + Names{"seed"} + keys;
  if (scope == Scope::kTogether) return keys;
  keys = Names{"name",       "title", "claim",    "claims", "figure",
               "algorithms", "chain", "together", "beside"} +
         keys;
  return scope == Scope::kExperiment ? keys
                                     : keys + Names{"description", "experiments", "time_budget"};
}

bool sweeps(const std::string& key) {
  static const Names kWhole = {
      "name",        "title",    "claim",       "description", "figure", "algorithms", "chain",
      "experiments", "together", "repetitions", "time_limit",  "on",     "x",          "y",
      "y_parameter", "claims",   "time_budget", "beside",      "nulls"};
  return std::ranges::count(kWhole, key) == 0;
}

std::string known_key(const Node& entry, const Names& known) {
  if (const std::optional<size_t> found = io::find_name(entry.key, known)) return known[*found];
  if (io::find_name(entry.key, table_keys()) && io::find_name("left", known)) {
    entry.refuse(quote(entry.key) + " belongs to a table; indent it under 'left:' or 'right:'");
  }
  if (io::find_name(entry.key, Names{"program", "settings"})) {
    entry.refuse(quote(entry.key) +
                 " belongs to a database, in an entry of 'algorithms' such as "
                 "{algorithm: postgresql, settings: {work_mem: 8MB}}");
  }
  if (io::find_name(entry.key, keys_of(Scope::kWorkload))) {
    entry.refuse(quote(entry.key) + " cannot stand here; move it to the top level of the file");
  }
  if (entry.key.find(':') != std::string::npos) {
    entry.refuse(quote(entry.key) + " needs a space after its colon");
  }
  entry.refuse(io::unknown_name("key", entry.key, known));
}

void require_map(const Node& node, std::string_view example) {
  if (node.is_map()) return;
  const std::string what = node.key.empty() ? "a workload" : quote(node.key);
  node.refuse(fmt::format("{} should hold keys with values, such as {}", what, example));
}

void add(Settings& settings, const std::string& prefix, const std::string& key, const Node& entry) {
  if (const Setting* earlier = find_setting(settings, prefix + key)) {
    entry.refuse(
        fmt::format("the key '{}' is repeated from line {}; keep one", key, earlier->node->line));
  }
  const std::vector<const Node*> values = sweeps(key) ? entry.items() : std::vector{&entry};
  settings.push_back({prefix + key, &entry, values, values.size() > 1});
}

void add_table(Settings& settings, size_t table, const Node& map) {
  require_map(map, "{rows: 1000000, row_size: 64}");
  const Names known = table < 2 ? table_keys() : table_keys() + Names{"algorithm"};
  for (const Node& entry : map.children) {
    add(settings, table_name(table) + ".", known_key(entry, known), entry);
  }
}

void add_database_settings(Settings& settings, const Node& map) {
  require_map(map, "{work_mem: [4MB, 64MB]}");
  for (const Node& entry : map.children) {
    add(settings, std::string(kSettingPrefix), lowercase(entry.key), entry);
  }
}

void add_chain(Settings& settings, const Node& chain) {
  size_t table = 2;
  for (const Node* map : chain.items()) {
    if (table == kMaxTables) map->refuse(fmt::format("a chain has at most {} tables", kMaxTables));
    add_table(settings, table++, *map);
  }
}

// Settings with equal groups replace each other.
std::string group_of(const std::string& key) {
  if (key.starts_with("table")) return "chain";
  if (key.ends_with(".pages") || key.ends_with(".size"))
    return key.substr(0, key.find('.')) + ".rows";
  return key;
}

}  // namespace

Settings read_settings(const Node& map, Scope scope) {
  if (scope == Scope::kBeside && !map.is_map()) {
    map.refuse("an entry of 'beside' should hold keys with values, such as {algorithm: jm2}");
  }
  require_map(map, scope == Scope::kFigure ? "{x: memory}" : "'memory: 64MiB'");
  const Names known = keys_of(scope);
  Settings settings;
  for (const Node& entry : map.children) {
    const std::string key = known_key(entry, known);
    if (key == "left" || key == "right") {
      add_table(settings, key == "left" ? 0 : 1, entry);
      continue;
    }
    if (key == "settings") {
      add_database_settings(settings, entry);
      continue;
    }
    add(settings, "", key, entry);
    if (key == "chain") add_chain(settings, entry);
  }
  for (Setting& setting : settings) {
    // In an entry of `together`, the first key stands for the others, which move with it.
    const bool leads = scope == Scope::kTogether && &setting == &settings.front();
    setting.labelled = setting.labelled || leads || scope == Scope::kAlgorithm;
  }
  return settings;
}

Settings overlay(Settings base, const Settings& over) {
  for (const Setting& setting : over) {
    const std::string group = group_of(setting.key);
    std::erase_if(base, [&](const Setting& old) { return group_of(old.key) == group; });
  }
  base.insert(base.end(), over.begin(), over.end());
  return base;
}

const Setting* find_setting(const Settings& settings, std::string_view key) {
  const auto found = std::ranges::find(settings, key, &Setting::key);
  return found == settings.end() ? nullptr : &*found;
}

std::string table_name(size_t table) {
  if (table >= 2) return fmt::format("table{}", table + 1);
  return table == 0 ? "left" : "right";
}

std::span<const std::string> generator_keys() {
  static const Names kKeys = {
      "rows",           "pages",      "size",       "row_size",   "keys",
      "domain",         "duplicates", "zipf",       "match_rate", "null_share",
      "hot_share",      "filter",     "projection", "included",   "index_filter_columns",
      "compressibility"};
  return kKeys;
}

std::span<const std::string> file_keys() {
  static const Names kKeys = {"file", "on",     "delimiter", "encoding",          "header",
                              "skip", "quotes", "pad_rows",  "backslash_escapes", "row_names",
                              "nulls"};
  return kKeys;
}

}  // namespace joinbench::workloads
