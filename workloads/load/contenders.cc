#include "workloads/load/contenders.h"

#include <algorithm>

#include <fmt/format.h>

#include "io/error.h"
#include "io/names.h"
#include "workloads/mapped.h"
#include "workloads/sql/recipe.h"
#include "workloads/sql/statements.h"
#include "workloads/text.h"

namespace joinbench::workloads {
namespace {

bool names_recipe_file(const std::string& name) {
  const std::string extension = lowercase(std::filesystem::path(name).extension().string());
  return extension == ".yaml" || extension == ".yml";
}

Contender find_builtin(const std::string& name) {
  std::vector<Contender> all;
  for (const joins::Algorithm* algorithm : joins::algorithms()) {
    all.push_back({algorithm});
  }
  for (const std::shared_ptr<const Recipe>& recipe : builtin_recipes()) {
    all.push_back({&recipe->algorithm, recipe});
  }
  const auto names = mapped(all, [](const Contender& each) { return each.algorithm->name; });
  return all[io::require_name("algorithm", name, names)];
}

}  // namespace

Contender Contenders::find(const std::string& name) {
  if (!names_recipe_file(name)) return find_builtin(name);
  if (access_ == FileAccess::kRefused) {
    throw io::UsageError(
        fmt::format("{} is a recipe, which runs commands; read it, and then pass --allow-recipes",
                    quote(name)));
  }
  std::shared_ptr<const Recipe>& recipe = files_[folder_ / name];
  if (!recipe) recipe = load_recipe(folder_ / name);
  return {&recipe->algorithm, recipe};
}

Contender Contenders::configure(Contender contender, const Settings& entry, const Point& point) {
  const auto read = [&](const Setting& setting, const auto& use) {
    const Node& node = *point.find(setting.key);
    const std::string& text = node.scalar();
    try {
      if (!contender.database) {
        throw io::UsageError(
            fmt::format("only a database takes 'program' and 'settings', and {} is none",
                        contender.algorithm->name));
      }
      use(text);
    } catch (const io::UsageError& error) {
      node.refuse(error.what());
    }
  };
  if (const Setting* program = find_setting(entry, "program")) {
    read(*program, [&](const std::string& path) { choose_program(contender, path); });
  }
  for (const Setting& setting : entry) {
    if (!setting.key.starts_with(kSettingPrefix)) continue;
    const std::string name = setting.key.substr(kSettingPrefix.size());
    read(setting, [&](const std::string& value) { tune(contender, name, value); });
  }
  return contender;
}

void Contenders::choose_program(Contender& contender, const std::string& path) {
  if (access_ == FileAccess::kRefused) {
    throw io::UsageError(fmt::format(
        "'program' runs {}; if you trust this workload, pass --allow-recipes", quote(path)));
  }
  std::error_code error;
  const std::filesystem::path program = std::filesystem::absolute(folder_ / path, error);
  const std::filesystem::path real = std::filesystem::canonical(program, error);
  if (error) {
    throw io::UsageError(
        fmt::format("cannot use the program '{}': {}", program.string(), error.message()));
  }
  Contender& known = programs_[{contender.database.get(), real}];
  if (!known.database) {
    const auto recipe = std::make_shared<Recipe>(*contender.database);
    recipe->storage.program = program;
    const std::string version = version_of_ ? version_of_(*recipe) : "";
    const std::string label = distinct_label(version.empty() ? "unknown" : version, real);
    known = {&recipe->algorithm, recipe, {}, {{"version", label}}};
  }
  contender = known;
}

// Engines differ in what a backslash means within quotes, and some read their settings by lines.
void Contenders::tune(Contender& contender, const std::string& name, const std::string& value) {
  constexpr size_t kMostValueBytes = 200;
  const Recipe& recipe = *contender.database;
  if (access_ == FileAccess::kRefused && std::ranges::count(recipe.tunable, name) == 0) {
    throw io::UsageError(
        fmt::format("{}\nSome settings of {} run commands or write elsewhere, so any other takes "
                    "--allow-recipes.",
                    io::unknown_name("tunable setting", name, recipe.tunable), recipe.engine));
  }
  if (!has_match(name, "^[a-z_][a-z0-9_.]*$") || name.find('\0') != std::string::npos) {
    throw io::UsageError(quote(name) + " is not the name of a setting");
  }
  const auto is_unsafe = [](unsigned char letter) { return letter < ' ' || letter == '\\'; };
  if (value.size() > kMostValueBytes || std::ranges::any_of(value, is_unsafe)) {
    throw io::UsageError(fmt::format("{} takes one line of at most {} bytes, with no backslash",
                                     name, kMostValueBytes));
  }
  contender.tuned_settings.emplace_back(name, value);
  // A case's name is published, and must hold no path.
  const bool is_path = value.find('/') != std::string::npos;
  contender.labels.push_back({std::string(kSettingPrefix) + name,
                              is_path         ? distinct_label("path", value)
                              : value.empty() ? "''"
                                              : value,
                              parse_decimal(value)});
}

// "18.1" for the first thing that it stands for, and then "18.1-2".
std::string Contenders::distinct_label(const std::string& label, const std::string& meaning) {
  std::vector<std::string>& known = meanings_[label];
  const size_t position = std::ranges::find(known, meaning) - known.begin();
  if (position == known.size()) known.push_back(meaning);
  return position == 0 ? label : fmt::format("{}-{}", label, position + 1);
}

const joins::Algorithm* find_own_algorithm(const std::string& name) {
  if (!names_recipe_file(name)) {
    if (const Contender found = find_builtin(name); !found.database) return found.algorithm;
  }
  throw io::UsageError(
      fmt::format("{} is a database, which cannot be part of a chain or a batch", quote(name)));
}

}  // namespace joinbench::workloads
