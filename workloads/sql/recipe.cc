#include "workloads/sql/recipe.h"

#include <array>
#include <cstring>
#include <functional>
#include <map>
#include <span>

#include <fmt/format.h>
#include <xxhash.h>

#include "io/names.h"
#include "workloads/csv/byte_source.h"
#include "workloads/load/node.h"
#include "workloads/load/values.h"
#include "workloads/mapped.h"
#include "workloads/sql/statements.h"
#include "workloads/text.h"

namespace joinbench::workloads {

// The files in recipes/, by name and content. The build writes this function.
std::span<const std::pair<std::string_view, std::string_view>> recipe_files();

namespace {

using KeyReader = std::function<void(const Node&)>;
using KeyReaders = std::map<std::string, KeyReader>;

void read_keys(const Node& map, const KeyReaders& readers) {
  if (!map.is_map()) map.refuse("this should hold keys with values; docs/databases.md lists them");
  const std::vector<std::string> known = mapped(readers, &KeyReaders::value_type::first);
  std::vector<bool> seen(known.size());
  for (const Node& entry : map.children) {
    try {
      const size_t key = io::require_name("key", entry.key, known);
      if (seen[key]) entry.refuse(fmt::format("the key '{}' is repeated; keep one", known[key]));
      seen[key] = true;
      readers.at(known[key])(entry);
    } catch (const LineError&) {
      throw;
    } catch (const io::UsageError& error) {
      entry.refuse(error.what());
    }
  }
}

std::string text_or_nothing(const Node& node) {
  return node.type == Node::Type::kEmpty ? "" : node.scalar();
}

KeyReader text_into(std::string& text) {
  return [&text](const Node& node) { text = text_or_nothing(node); };
}

// It is filled in once now, so that a mistake shows before any table is loaded.
KeyReader pattern_into(std::string& pattern, const std::vector<std::string>& names) {
  return [&pattern, names](const Node& node) {
    Placeholders examples;
    for (const std::string& name : names) {
      examples.texts[name] = name;
    }
    pattern = text_or_nothing(node);
    examples.fill(pattern);
  };
}

KeyReader patterns_into(Recipe::ByType& patterns, const std::string& placeholder) {
  return [&patterns, placeholder](const Node& map) {
    KeyReaders readers;
    for (const char* type :
         {"integer", "decimal", "double", "boolean", "date", "timestamp", "text"}) {
      readers.emplace(type, pattern_into(patterns.at(readers.size()), {placeholder}));
    }
    read_keys(map, readers);
  };
}

KeyReader count_into(uint64_t& count) {
  return [&count](const Node& node) {
    count = parse_count(node.scalar()).value_or(0);
    if (count == 0) node.refuse(quote(node.key) + " takes a number above zero");
  };
}

KeyReader switch_into(bool& on) {
  return [&on](const Node& node) {
    const std::optional<bool> value = parse_switch(node.scalar());
    if (!value) node.refuse(quote(node.key) + " takes yes or no");
    on = *value;
  };
}

// Each replaces an inherited one of its name, or without a value removes it.
KeyReader settings_into(DatabaseSettings& settings) {
  return [&settings](const Node& map) {
    if (!map.is_map()) map.refuse(quote(map.key) + " should hold names with values");
    for (const Node& entry : map.children) {
      std::erase_if(settings, [&](const auto& old) { return old.first == entry.key; });
      if (entry.type == Node::Type::kEmpty) continue;
      try {
        setting_placeholders({io::kGiB, 2, 1'000'000, io::kGiB}).fill(entry.scalar());
      } catch (const io::UsageError& error) {
        entry.refuse(error.what());
      }
      settings.emplace_back(entry.key, entry.scalar());
    }
  };
}

std::vector<Recipe::Way> read_ways(const Node& list) {
  std::vector<Recipe::Way> ways;
  for (const Node* node : list.items()) {
    Recipe::Way& way = ways.emplace_back();
    read_keys(*node, {{"name", text_into(way.name)},
                      {"find", text_into(way.find)},
                      {"check", text_into(way.check)},
                      {"create", text_into(way.create)},
                      {"start", text_into(way.start)}});
    if (way.name.empty() || way.find.empty() || way.start.empty()) {
      node->refuse("a way needs 'name:', 'find:' and 'start:'");
    }
  }
  return ways;
}

std::vector<joins::Kind> read_kinds(const Node& list) {
  std::vector<joins::Kind> kinds;
  for (const Node* node : list.items()) {
    kinds.push_back(joins::parse_kind(node->scalar()));
    if (joins::is_set_operation(kinds.back())) node->refuse("a database runs no set operations");
  }
  return kinds;
}

KeyReader names_into(std::vector<std::string>& names) {
  return [&names](const Node& list) {
    names = mapped(list.items(), [](const Node* node) { return lowercase(node->scalar()); });
  };
}

KeyReader versions_into(std::map<joins::Kind, std::string>& versions) {
  return [&versions](const Node& map) {
    if (!map.is_map()) map.refuse(quote(map.key) + " should hold kinds with versions");
    for (const Node& entry : map.children) {
      versions[joins::parse_kind(entry.key)] = entry.scalar();
    }
  };
}

int read_signal(const Node& node) {
  static const std::vector<std::string> kNames = {"SIGINT", "SIGTERM", "SIGQUIT", "SIGKILL"};
  constexpr std::array kSignals = {SIGINT, SIGTERM, SIGQUIT, SIGKILL};
  return kSignals.at(io::require_name("signal", node.scalar(), kNames));
}

KeyReader expression_into(std::string& expression) {
  return [&expression](const Node& node) {
    expression = text_or_nothing(node);
    has_match("", expression);
  };
}

void read_into(Recipe& recipe, const Node& root) {
  Recipe::Storage& storage = recipe.storage;
  read_keys(root, {{"extends", [](const Node& /*node*/) {}},
                   {"engine", text_into(recipe.engine)},
                   {"summary", text_into(recipe.algorithm.summary)},
                   {"install", text_into(recipe.install)},
                   {"kinds", [&](const Node& node) { recipe.algorithm.kinds = read_kinds(node); }},
                   {"since", text_into(recipe.since)},
                   {"before", text_into(recipe.before)},
                   {"kinds_since", versions_into(recipe.kinds_since)},
                   {"parallel", switch_into(recipe.algorithm.parallel)},
                   {"ways", [&](const Node& node) { storage.ways = read_ways(node); }},
                   {"refuses_root", switch_into(storage.refuses_root)},
                   {"stop", [&](const Node& node) { storage.stop_signal = read_signal(node); }},
                   {"set", pattern_into(storage.set, {"name", "value", "quoted", "literal"})},
                   {"configure", pattern_into(storage.configure, {"settings"})},
                   {"load_settings", settings_into(storage.load_settings)},
                   {"create_table", pattern_into(storage.create_table, {"table", "columns"})},
                   {"load_rows", pattern_into(storage.load_rows, {"table", "file"})},
                   {"finish_table", pattern_into(storage.finish_table, {"table"})},
                   {"create_index", pattern_into(storage.create_index, {"table", "key"})},
                   {"restore_nulls", pattern_into(storage.restore_nulls, {"table", "column"})},
                   {"types", patterns_into(storage.types, "scale")},
                   {"numbers", patterns_into(recipe.numbers, "a")},
                   {"most_columns", count_into(recipe.most_columns)},
                   {"refuses_nul", switch_into(recipe.refuses_nul)},
                   {"indexed", switch_into(recipe.indexed)},
                   {"smaller_last", switch_into(recipe.smaller_last)},
                   {"filters_in_join", switch_into(recipe.filters_in_join)},
                   {"settings", settings_into(recipe.settings)},
                   {"tunable", names_into(recipe.tunable)},
                   {"show", pattern_into(recipe.show, {"name"})},
                   {"version", text_into(recipe.version)},
                   {"explain", pattern_into(recipe.explain, {"query"})},
                   {"plan_has", expression_into(recipe.plan_has)},
                   {"plan_name", expression_into(recipe.plan_name)},
                   {"plan_workers", expression_into(recipe.plan_workers)},
                   {"bytes_read", text_into(recipe.bytes_read)},
                   {"out_of_memory", expression_into(recipe.out_of_memory)},
                   {"bit_and", pattern_into(recipe.bit_and, {"a", "b"})}});
}

std::vector<std::string> builtin_names() {
  return mapped(recipe_files(),
                [](const auto& file) { return std::filesystem::path(file.first).stem().string(); });
}

Recipe parse_recipe(const std::string& name, const std::string& text) {
  const Node root = parse_yaml(text);
  Recipe recipe{.algorithm = {.family = std::string(kDatabaseFamily),
                              .kinds = joins::join_kinds(),
                              .parallel = true}};
  for (const Node& entry : root.children) {
    if (lowercase(entry.key) != "extends") continue;
    const std::optional<size_t> base = io::find_name(entry.scalar(), builtin_names());
    if (!base) entry.refuse(io::unknown_name("database", entry.scalar(), builtin_names()));
    recipe = parse_recipe(name, std::string(recipe_files()[*base].second));
  }
  recipe.algorithm.name = name;
  read_into(recipe, root);
  if (recipe.engine.empty() || recipe.storage.ways.empty() || recipe.storage.load_rows.empty()) {
    root.refuse("a recipe needs 'engine:', 'ways:' and 'load_rows:', or else 'extends:'");
  }
  return recipe;
}

// A result must never show a changed engine under the name of the original.
void check_recipe_name(const std::filesystem::path& path) {
  std::vector<std::string> taken = builtin_names();
  for (const joins::Algorithm* algorithm : joins::algorithms()) {
    taken.push_back(algorithm->name);
  }
  if (!io::find_name(path.stem().string(), taken)) return;
  throw io::UsageError(
      fmt::format("{} has the name of a built-in contender; rename the file", path.string()));
}

}  // namespace

DatabaseSettings with_tuned(DatabaseSettings settings, const DatabaseSettings& tuned) {
  for (const auto& setting : tuned) {
    std::erase_if(settings, [&](const auto& old) { return old.first == setting.first; });
    settings.push_back(setting);
  }
  return settings;
}

std::optional<std::string> why_unsuited(const Recipe& recipe, const std::string& version,
                                        joins::Kind kind) {
  if (version.empty()) return std::nullopt;
  const auto is_before = [&](const std::string& other) {
    return strverscmp(version.c_str(), other.c_str()) < 0;
  };
  const std::string found = fmt::format("this is {} {}, and ", recipe.engine, version);
  if (is_before(recipe.since))
    return fmt::format("{}the recipe needs {} or later", found, recipe.since);
  if (!recipe.before.empty() && !is_before(recipe.before)) {
    return fmt::format("{}the recipe suits only versions before {}", found, recipe.before);
  }
  const auto first = recipe.kinds_since.find(kind);
  if (first == recipe.kinds_since.end() || !is_before(first->second)) return std::nullopt;
  return fmt::format("{}a {} join needs {} or later", found, joins::name_of(kind), first->second);
}

const std::vector<std::shared_ptr<const Recipe>>& builtin_recipes() {
  static const auto kRecipes = [] {
    std::vector<std::shared_ptr<const Recipe>> recipes;
    for (const std::string& name : builtin_names()) {
      const std::string text(recipe_files()[recipes.size()].second);
      recipes.push_back(std::make_shared<Recipe>(parse_recipe(name, text)));
    }
    return recipes;
  }();
  return kRecipes;
}

std::shared_ptr<const Recipe> load_recipe(const std::filesystem::path& path) {
  check_recipe_name(path);
  std::string bytes(kMaxWorkloadBytes + 1, '\0');
  bytes.resize(open_file(path).read(bytes));
  if (bytes.size() > kMaxWorkloadBytes) {
    throw io::UsageError(fmt::format("{} is larger than {}, the limit for a recipe", path.string(),
                                     io::format_size(kMaxWorkloadBytes)));
  }
  try {
    const auto recipe = std::make_shared<Recipe>(parse_recipe(path.stem(), bytes));
    recipe->digest = XXH3_64bits(bytes.data(), bytes.size());
    return recipe;
  } catch (const LineError& error) {
    throw io::UsageError(fmt::format("{}:{}: {}", path.string(), error.line(), error.what()));
  }
}

}  // namespace joinbench::workloads
