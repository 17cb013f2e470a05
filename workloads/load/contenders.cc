#include "workloads/load/contenders.h"

#include <fmt/format.h>

#include "io/error.h"
#include "io/names.h"
#include "workloads/sql/recipe.h"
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
  std::vector<std::string> names;
  names.reserve(all.size());
  for (const Contender& contender : all) {
    names.push_back(contender.algorithm->name);
  }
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

const joins::Algorithm* find_own_algorithm(const std::string& name) {
  if (!names_recipe_file(name)) {
    if (const Contender found = find_builtin(name); !found.database) return found.algorithm;
  }
  throw io::UsageError(
      fmt::format("{} is a database, which cannot be part of a chain or a batch", quote(name)));
}

}  // namespace joinbench::workloads
