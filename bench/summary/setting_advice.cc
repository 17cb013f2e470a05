#include "bench/summary/setting_advice.h"

#include <algorithm>

namespace joinbench::bench {
namespace {

bool is_setting(const workloads::Parameter& parameter) {
  return parameter.key.starts_with(workloads::kSettingPrefix);
}

// Its name, with the settings' keys but not their values, or with no settings at all.
std::string outline_of(const Case& a_case, bool with_settings) {
  std::string outline = a_case.algorithm;
  for (const workloads::Parameter& parameter : a_case.parameters) {
    if (!is_setting(parameter)) outline += "/" + parameter.key + ":" + parameter.text;
    if (is_setting(parameter) && with_settings) outline += "/" + parameter.key;
  }
  return outline;
}

// Those of its settings that have another value somewhere in the race.
std::vector<TunedSetting> raced_settings(const Case& a_case, std::span<const Case* const> race) {
  std::vector<TunedSetting> raced = a_case.tuned_settings;
  std::erase_if(raced, [&](const TunedSetting& setting) {
    return std::ranges::all_of(race, [&](const Case* other) {
      return other->tuned_settings.empty() ||
             std::ranges::count(other->tuned_settings, setting.text, &TunedSetting::text) > 0;
    });
  });
  return raced;
}

const Case* baseline_in(std::span<const Case* const> race) {
  const Case* plain = nullptr;
  for (const Case* each : race) {
    const std::vector<TunedSetting> raced = raced_settings(*each, race);
    if (!raced.empty() && std::ranges::all_of(raced, &TunedSetting::is_default)) return each;
    if (each->tuned_settings.empty()) plain = each;
  }
  return plain;
}

std::optional<SettingAdvice> advice_in(std::vector<const Case*> race, const Experiment& experiment,
                                       const Setting& setting) {
  using enum SettingAdvice::Kind;
  const Case* baseline = baseline_in(race);
  const bool is_plain = baseline != nullptr && baseline->tuned_settings.empty();
  // Beside the default itself, an entry without settings has nothing to be pasted.
  if (!is_plain) std::erase_if(race, [](const Case* each) { return each->tuned_settings.empty(); });
  const Verdict verdict = decide(race);
  if (!verdict.is_contested()) return std::nullopt;

  SettingAdvice advice{kChange, &experiment, &setting, race[verdict.leaders.front()], baseline};
  advice.is_sole_leader = verdict.leaders.size() == 1;
  if (verdict.kind == Verdict::Kind::kUntested) {
    advice.kind = kUntested;
  } else if (baseline == nullptr || baseline->status > Case::Status::kTimedOut) {
    advice.kind = kNoDefault;
  } else if (verdict.is_led_by(std::ranges::find(race, baseline) - race.begin())) {
    advice.kind = kKeep;
    advice.advised = baseline;
  } else if (baseline->timed()) {
    advice.gain = judge(times_of(*baseline), times_of(*advice.advised), verdict.contenders).value;
  }
  advice.settings =
      is_plain ? advice.advised->tuned_settings : raced_settings(*advice.advised, race);
  return advice;
}

}  // namespace

std::vector<std::vector<const Case*>> tuning_races(std::span<const Case* const> race) {
  std::vector<std::vector<const Case*>> parts;
  std::vector<std::string> seen;
  for (const Case* first : race) {
    if (first == nullptr || first->tuned_settings.empty()) continue;
    const std::string outline = outline_of(*first, /*with_settings=*/true);
    if (std::ranges::count(seen, outline) > 0) continue;
    seen.push_back(outline);
    std::vector<const Case*> part;
    for (const Case* each : race) {
      if (each == nullptr) continue;
      const std::string own = outline_of(*each, /*with_settings=*/true);
      if (own == outline ? !each->tuned_settings.empty() : own == outline_of(*first, false)) {
        part.push_back(each);
      }
    }
    if (part.size() > 1) parts.push_back(std::move(part));
  }
  return parts;
}

std::vector<SettingAdvice> advise_on_settings(const Comparison& comparison, size_t run) {
  std::vector<SettingAdvice> all;
  for (const Experiment& experiment : comparison.experiments) {
    for (const Setting& setting : experiment.settings) {
      for (const std::vector<const Case*>& race : tuning_races(setting.races[run].cases)) {
        if (const auto advice = advice_in(race, experiment, setting)) all.push_back(*advice);
      }
    }
  }
  return all;
}

}  // namespace joinbench::bench
