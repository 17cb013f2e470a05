// `joinbench list`
#include <memory>

#include <nlohmann/json.hpp>

#include "bench/commands/command.h"
#include "bench/device/drives.h"
#include "bench/output/output_file.h"
#include "bench/output/text_table.h"
#include "io/names.h"
#include "joins/options.h"
#include "joins/registry.h"
#include "workloads/mapped.h"
#include "workloads/sql/recipe.h"
#include "workloads/workload.h"

namespace joinbench::bench {
namespace {

std::vector<std::string> kinds_of(const joins::Algorithm& algorithm) {
  return workloads::mapped(algorithm.kinds,
                           [](joins::Kind kind) -> std::string { return joins::name_of(kind); });
}

std::string json_listing() {
  Json json;
  for (const joins::Algorithm* algorithm : joins::algorithms()) {
    Json& each = json["algorithms"].emplace_back();
    each["name"] = algorithm->name;
    each["family"] = algorithm->family;
    each["summary"] = algorithm->summary;
    each["kinds"] = kinds_of(*algorithm);
    each["options"] = algorithm->options;
    each["parallel"] = algorithm->parallel;
  }
  for (const auto& recipe : workloads::builtin_recipes()) {
    Json& each = json["databases"].emplace_back();
    each["name"] = recipe->algorithm.name;
    each["engine"] = recipe->engine;
    each["summary"] = recipe->algorithm.summary;
    each["kinds"] = kinds_of(recipe->algorithm);
    each["parallel"] = recipe->algorithm.parallel;
  }
  for (const workloads::Suite& suite : workloads::builtin_suites()) {
    json["suites"].push_back(suite.name);
    json["suite_descriptions"][suite.name] = suite.description;
  }
  for (const joins::OptionInfo& option : joins::option_catalog()) {
    Json& each = json["options"].emplace_back();
    each["name"] = option.name;
    each["help"] = option.help;
    each["default"] = option.get(joins::Options());
    if (!option.choices.empty()) each["choices"] = option.choices;
  }
  for (const Drive& drive : builtin_drives()) {
    json["drives"].push_back(drive.name);
    json["drive_profiles"][drive.name] = drive_json(drive);
  }
  return json.dump(2) + '\n';
}

std::string kinds_in_short(const joins::Algorithm& algorithm) {
  const std::vector<std::string> names = kinds_of(algorithm);
  if (names.size() == joins::kind_names().size()) return "all";
  const bool all_joins = algorithm.offers(joins::Kind::kFull) && names.size() == 6;
  return all_joins ? "all joins" : io::list_names(names);
}

std::string text_listing() {
  TextTable algorithms({{"algorithm"}, {"kinds"}, {"idea"}});
  for (const joins::Algorithm* algorithm : joins::algorithms()) {
    algorithms.add_row({algorithm->name, kinds_in_short(*algorithm), algorithm->summary});
  }
  TextTable databases({{"database"}, {"kinds"}, {"plan"}});
  for (const auto& recipe : workloads::builtin_recipes()) {
    const joins::Algorithm& algorithm = recipe->algorithm;
    databases.add_row({algorithm.name, kinds_in_short(algorithm), algorithm.summary});
  }
  TextTable suites({{"suite"}, {"contents"}});
  for (const workloads::Suite& suite : workloads::builtin_suites()) {
    suites.add_row({suite.name, suite.description});
  }
  TextTable options({{"option"}, {"default"}, {"meaning"}});
  for (const joins::OptionInfo& option : joins::option_catalog()) {
    const std::string choices =
        option.choices.empty() ? "" : " [" + io::list_names(option.choices) + "]";
    options.add_row({option.name, option.get(joins::Options()), option.help + choices});
  }
  return algorithms.terminal() + "\nKinds: " + io::list_names(joins::kind_names()) +
         ". The last four are set operations, not joins.\n\n" + databases.terminal() + '\n' +
         suites.terminal() + '\n' + options.terminal() + '\n' + drives_table();
}

}  // namespace

Command list_command() {
  const auto as_json = std::make_shared<bool>(false);
  return {
      .name = "list",
      .summary =
          "List the algorithms, the options of a join, and the built-in databases, suites and "
          "drives",
      .examples = {"joinbench list", "joinbench list --json"},
      .flags = {{"--json", "", "Write JSON instead of tables", as_json.get()}},
      .run =
          [as_json] {
            write_output("-", *as_json ? json_listing() : text_listing());
            return 0;
          },
  };
}

}  // namespace joinbench::bench
