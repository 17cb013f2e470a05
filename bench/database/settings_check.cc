#include "bench/database/settings_check.h"

#include <algorithm>
#include <optional>

#include <fmt/format.h>

#include "bench/results/privacy.h"
#include "io/names.h"
#include "workloads/sql/statements.h"
#include "workloads/text.h"

namespace joinbench::bench {
namespace {

// In the engine's own spelling, so that two spellings of a value are equal. Absent if it does not
// know the name, which may also end the session.
std::optional<std::string> shown_value(Session& session, const workloads::Recipe& recipe,
                                       const std::string& name) {
  try {
    const std::string reply = session.ask_briefly(
        "show a setting", workloads::Placeholders{{{"name", name}}}.fill(recipe.show));
    if (!reply.empty()) return std::string(workloads::trim_any_space(reply));
  } catch (const DatabaseError&) {
    return std::nullopt;
  }
  return std::nullopt;
}

std::string default_value(const Instance& instance, const workloads::Case& a_case,
                          const std::string& version, const std::string& name) {
  const workloads::Recipe& recipe = *a_case.database;
  workloads::DatabaseSettings others = settings_for(recipe.storage.load_settings, a_case);
  std::erase_if(others, [&](const auto& setting) { return setting.first == name; });
  if (const auto value = shown_value(*instance.open(recipe, others), recipe, name)) return *value;
  if (std::ranges::count(recipe.tunable, name) > 0) {
    throw DatabaseError(fmt::format("{} {} has no setting {}", recipe.engine, version, name));
  }
  throw io::UsageError(fmt::format("{} {}: {}", recipe.engine, version,
                                   io::unknown_name("setting", name, recipe.tunable)));
}

}  // namespace

std::vector<TunedSetting> SettingsCheck::check(const workloads::Case& a_case,
                                               const Installation& installation) {
  if (a_case.tuned_settings.empty()) return {};
  const workloads::Recipe& recipe = *a_case.database;
  Engine& engine = engines_.try_emplace(&recipe, recipe, installation, parent_).first->second;
  if (engine.checked.contains(a_case.tuned_settings)) return engine.checked[a_case.tuned_settings];

  for (const auto& [name, value] : a_case.tuned_settings) {
    if (engine.defaults.contains(name)) continue;
    engine.defaults.emplace(name,
                            default_value(engine.instance, a_case, installation.version, name));
  }
  const auto session = engine.instance.open(
      recipe, workloads::with_tuned(settings_for(recipe.storage.load_settings, a_case),
                                    a_case.tuned_settings));
  std::vector<TunedSetting> settings;
  for (const auto& [name, value] : a_case.tuned_settings) {
    const std::string line = settings_text(recipe, {{name, value}});
    settings.push_back({name, hide_paths(workloads::trim_any_space(line)),
                        hide_paths(engine.defaults[name]),
                        shown_value(*session, recipe, name) == engine.defaults[name]});
  }
  return engine.checked[a_case.tuned_settings] = settings;
}

}  // namespace joinbench::bench
