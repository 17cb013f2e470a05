#include "bench/views/database_advice_text.h"

#include <algorithm>

#include <fmt/format.h>

#include "bench/output/format.h"
#include "bench/views/phrases.h"
#include "io/units.h"

namespace joinbench::bench {
namespace {

// "'Skew' at memory 8MiB"
std::string place_of(const Experiment& experiment, const Setting& setting) {
  const std::string whole = fmt::format("'{}'", experiment.title());
  return experiment.settings.size() == 1 ? whole
                                         : whole + " at " + short_label(experiment, setting);
}

// "postgresql-hash 18.1"
std::string engine_of(const Case& a_case) {
  const auto named = std::ranges::find(a_case.parameters, "version", &workloads::Parameter::key);
  if (named != a_case.parameters.end()) return a_case.algorithm + " " + named->text;
  const std::string version = a_case.timed() ? a_case.first().database_version : "";
  return a_case.algorithm + (version.empty() ? "" : " " + version.substr(0, version.find(' ')));
}

std::string gain_of(const SettingAdvice& advice, const std::string& defaults) {
  const Case& baseline = *advice.baseline;
  const std::string how = baseline.tuned_settings.empty()
                              ? "Without that"
                              : fmt::format("With the default, {},", defaults);
  if (!advice.gain) return how + " the join met its time limit.";
  std::string text =
      fmt::format("{} the join takes {} times as long", how, format_factor(*advice.gain));
  const std::string& plan = advice.advised->first().chosen_plan;
  if (plan == baseline.first().chosen_plan) return text + ".";
  return fmt::format("{}, as a {} in place of a {}.", text, baseline.first().chosen_plan, plan);
}

std::string size_text(std::optional<double> bytes) {
  return bytes ? io::format_size(static_cast<uint64_t>(std::clamp(*bytes, 0.0, 0x1p63)))
               : "unknown";
}

}  // namespace

std::string describe(const SettingAdvice& advice) {
  std::vector<std::string> lines;
  std::vector<std::string> defaults;
  for (const TunedSetting& setting : advice.settings) {
    lines.push_back("`" + setting.text + "`");
    defaults.push_back(setting.default_value.empty() ? "empty" : setting.default_value);
  }
  const std::string opening = fmt::format("For {} in {}", engine_of(*advice.advised),
                                          place_of(*advice.experiment, *advice.setting));
  const std::string pasted = lines.empty() ? "the entry without settings" : enumerate(lines);
  switch (advice.kind) {
    case SettingAdvice::Kind::kChange:
      return fmt::format("{}, set {}. {}", opening, pasted, gain_of(advice, enumerate(defaults)));
    case SettingAdvice::Kind::kKeep:
      return fmt::format("{}, keep {}{}: nothing was shown to beat it.", opening,
                         lines.empty() ? "" : "the default, ", pasted);
    case SettingAdvice::Kind::kNoDefault:
      return fmt::format(
          "{}, {} was the fastest{}. The default, {}, was not timed, so the gain is unknown{}.",
          opening, pasted, advice.is_sole_leader ? "" : ", though not clearly", enumerate(defaults),
          advice.baseline == nullptr ? "; add it to the list" : "");
    default:
      return fmt::format(
          "{}, keep the default for now: {} led, but one repetition cannot show a gain.", opening,
          pasted);
  }
}

std::string describe_search(const Contest& search) {
  std::string text = "In " + place_of(*search.experiment, *search.setting) + ", ";
  for (const size_t position : search.race.standings()) {
    const Case& each = *search.race.cases[position];
    const std::string name = search.experiment->contenders[position].name();
    if (each.status == Case::Status::kTimedOut)
      text += name + " met its time limit in any memory. ";
    if (!each.timed()) continue;
    const Repetition& found = each.middle();
    const bool is_floor =
        each.is_database() && found.least_memory_bytes <= kLeastSoughtDatabaseBytes;
    text +=
        fmt::format("{} {} {}{}: {}, with an RSS of {} and {} of temporary space. ", name,
                    is_floor ? "finishes even in" : "needs", size_text(found.least_memory_bytes),
                    is_floor ? ", the least that is tried" : "", format_seconds(found.seconds),
                    size_text(found.peak_rss_bytes), size_text(found.temp_peak_bytes));
  }
  text.pop_back();
  return text;
}

}  // namespace joinbench::bench
