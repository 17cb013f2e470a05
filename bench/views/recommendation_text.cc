#include <algorithm>
#include <array>
#include <cctype>
#include <string>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "bench/output/format.h"
#include "bench/summary/summary.h"
#include "bench/views/conclusion.h"
#include "bench/views/phrases.h"
#include "io/units.h"
#include "workloads/mapped.h"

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
  return bytes ? io::format_size(io::saturated(*bytes)) : "unknown";
}

// What is to be pasted stands between backticks.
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

// Of a race of `memory: least`.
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

using Texts = std::vector<std::string>;

// More would no longer be a few lines. The tables have the rest.
constexpr size_t kMostRecommendations = 3;
constexpr size_t kMostPlaces = 2;
constexpr size_t kMostRivals = 6;

std::string capitalized(std::string words) {
  words.front() = static_cast<char>(std::toupper(words.front()));
  return words;
}

// "at memory 8MiB in 'Skewed keys'". An experiment is named alone if it is meant whole.
std::string locate(std::span<const Contest> contests, bool names_experiments) {
  Texts parts;
  size_t unnamed = 0;
  while (!contests.empty()) {
    const Experiment& experiment = *contests.front().experiment;
    Texts labels;
    for (; !contests.empty() && contests.front().experiment == &experiment;
         contests = contests.subspan(1)) {
      labels.push_back(short_label(experiment, *contests.front().setting));
    }
    const std::string whole = fmt::format("in '{}'", experiment.title());
    if (parts.size() == kMostPlaces) {
      unnamed += labels.size();
    } else if (labels.size() == experiment.settings.size()) {
      parts.push_back(whole);
    } else {
      parts.push_back("at " + name_some(labels, "or") + (names_experiments ? " " + whole : ""));
    }
  }
  if (unnamed > 0) parts.push_back("in " + plural(unnamed, "other setting"));
  return enumerate(parts);
}

// "5,000 rows or fewer in 1.00 GiB"
std::string extent_of(const LookUpRange& range) {
  std::string rows = plural(io::saturated(range.most_rows), "row");
  if (!range.least_rows) {
    rows += " or fewer";
  } else if (range.least_rows < range.most_rows) {
    rows = format_count(io::saturated(*range.least_rows)) + " to " + rows;
  }
  return rows + " in " + io::format_size(io::saturated(range.input_bytes));
}

// Where all that are named are of one algorithm, the later ones need only what they choose
// otherwise.
std::string name_in(const Recommendation& recommendation, const Contender& contender) {
  const Contender& advised = recommendation.contenders.front();
  const auto is_variant = [&](const Contender& each) {
    return each.algorithm == advised.algorithm;
  };
  if (contender == advised || !std::ranges::all_of(recommendation.contenders, is_variant) ||
      !std::ranges::all_of(recommendation.rivals, is_variant, &Rival::contender)) {
    return contender.name();
  }
  Texts differences;
  for (const workloads::Parameter& choice : contender.choices) {
    const auto is_same = [&](const auto& other) {
      return choice_name(other) == choice_name(choice);
    };
    if (std::ranges::none_of(advised.choices, is_same)) differences.push_back(choice_name(choice));
  }
  return differences.empty() ? contender.name() + " by default"
                             : fmt::format("{}", fmt::join(differences, " "));
}

// "use hash", "use hash or sort, within 8% of each other", or less than that.
std::string advise_on(const Recommendation& recommendation) {
  const Texts names = workloads::mapped(recommendation.contenders, [&](const Contender& each) {
    return name_in(recommendation, each);
  });
  const std::string who = name_some(names, "or");
  if (recommendation.within) return "use " + who + closeness(*recommendation.within);
  if (!recommendation.has_beaten_any) return "no join was shown to be the fastest";
  return "use " + who + (names.size() > 1 ? ", which were not told apart" : "");
}

// " jm2 takes 1.6 times as long, and duckdb 4.1."
std::string costs_of(const Recommendation& recommendation, bool with_cpu) {
  Texts parts;
  for (const Rival& rival : recommendation.rivals) {
    if (parts.size() == kMostRivals) break;
    const std::string name = name_in(recommendation, rival.contender);
    std::string part =
        fmt::format(fmt::runtime(parts.empty() ? "{} takes {} times as long" : "{} {} times"), name,
                    format_range(rival.time));
    if (rival.contests < recommendation.contests.size()) {
      part += fmt::format(" in {} of these {} settings", rival.contests,
                          recommendation.contests.size());
    }
    if (with_cpu && rival.cpu) part += fmt::format(" (CPU {}×)", format_range(*rival.cpu));
    parts.push_back(std::move(part));
  }
  return parts.empty() ? "" : " " + enumerate(parts) + ".";
}

// What a recommendation is for: "To join whole tables", "But at memory 8MiB", "In 'Codecs'".
std::string opening_of(const Decision& decision, const Recommendation& recommendation) {
  constexpr std::array kPurposes = {"To join whole tables", "To look up a few rows",
                                    "To finish several joins soonest"};
  const bool is_first = &recommendation == &decision.recommendations.front();
  const bool is_join = decision.kind == Decision::Kind::kJoin;
  if (recommendation.look_ups) return "To look up " + extent_of(*recommendation.look_ups);
  if (decision.has_general_rule && !is_first) {
    return "But " + locate(recommendation.contests, decision.spans_experiments);
  }
  std::string where = locate(recommendation.contests, decision.spans_experiments || !is_join);
  if (is_join) {
    return kPurposes.at(static_cast<size_t>(decision.purpose)) +
           (decision.has_general_rule ? "" : " " + where);
  }
  if (decision.has_general_rule) {
    where = fmt::format("in '{}'", recommendation.contests.front().experiment->title());
  }
  if (decision.kind == Decision::Kind::kVariant) {
    return fmt::format("For {} {}", recommendation.contenders.front().algorithm, where);
  }
  return capitalized(where);
}

void add_advice(Texts& sentences, const Decision& decision) {
  if (decision.kind == Decision::Kind::kUntested) {
    const Texts names = workloads::mapped(
        decision.recommendations, [](const auto& each) { return each.contenders.front().name(); });
    sentences.push_back(
        fmt::format("The lead in {} went to {}, but with only one repetition that may be noise.",
                    plural(decision.contests, "setting"), name_some(names, "and")));
    return;
  }
  size_t told = 0;
  size_t left = decision.contests;
  for (const Recommendation& each : decision.recommendations) {
    if (told++ == kMostRecommendations) break;
    left -= each.contests.size() + each.undecided.size();
    sentences.push_back(fmt::format("{}, {}.{}", opening_of(decision, each), advise_on(each),
                                    costs_of(each, decision.kind != Decision::Kind::kJoin)));
    if (each.undecided.empty() ||
        (!each.has_beaten_any && !each.within && decision.has_general_rule))
      continue;
    sentences.back() +=
        fmt::format(" {} the race is undecided.",
                    capitalized(locate(each.undecided, decision.spans_experiments)));
  }
  if (left > 0)
    sentences.back() += fmt::format(" Others lead in {}.", plural(left, "more setting"));
}

std::string memory_advice(const MemorySweep& sweep) {
  const auto memory = [](const Case* each) { return each->parameters.front().text; };
  const std::string name = sweep.contender->name();
  const Texts failed = workloads::mapped(sweep.unfinished, memory);
  Texts parts;
  if (!failed.empty())
    parts.push_back(fmt::format("{} did not finish in {}", name, name_some(failed, "or")));
  if (sweep.slowest != nullptr) {
    parts.push_back(fmt::format("{} takes {} times as long in {} of memory as in {}, its fastest",
                                parts.empty() ? name : "it", format_factor(sweep.ratio),
                                memory(sweep.slowest), memory(sweep.fastest)));
  } else if (sweep.timed.size() > 1) {
    parts.push_back(fmt::format("no memory from {} to {} was shown to be better for {}",
                                memory(sweep.timed.front()), memory(sweep.timed.back()),
                                parts.empty() ? name : "it"));
  }
  return fmt::format("In '{}', {}.", sweep.experiment->title(), fmt::join(parts, ", and "));
}

}  // namespace

std::vector<std::string> advice_sentences(const RunSummary& summary) {
  Texts sentences;
  for (const Decision& decision : summary.decisions) {
    add_advice(sentences, decision);
  }
  for (const SettingAdvice& advice : summary.setting_advice) {
    sentences.push_back(describe(advice));
  }
  for (const Contest& search : summary.searches) {
    sentences.push_back(describe_search(search));
  }
  for (const MemorySweep& sweep : summary.memory_sweeps) {
    sentences.push_back(memory_advice(sweep));
  }
  if (!sentences.empty()) return sentences;
  return {summary.has_cached_race ? "No join is recommended, since a cache served the fastest."
                                  : "No join is recommended, since no setting had times for two."};
}

}  // namespace joinbench::bench
