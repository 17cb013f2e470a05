#include "bench/summary/comparison.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>
#include <tuple>

#include <fmt/format.h>

#include "io/units.h"
#include "joins/registry.h"
#include "workloads/mapped.h"

namespace joinbench::bench {
namespace {

using workloads::Parameter;

// A join is a look-up if an index could serve it, and its tables hold this much for each row found.
constexpr double kLookUpBytesPerRow = 1024;

struct Entrant {
  size_t run;
  const Case* a_case;
  size_t contender = 0;
  std::vector<Parameter> setting = {};
};

template <typename T>
size_t position_of(std::vector<T>& list, const T& item) {
  const size_t position = std::find(list.begin(), list.end(), item) - list.begin();
  if (position == list.size()) list.push_back(item);
  return position;
}

// A table's keys are of the problem, but for those that say how it is indexed, read or joined.
bool is_of_problem(const std::string& key) {
  static const std::set<std::string> kProblem = {"memory",     "page_cache", "threads",    "kind",
                                                 "page_size",  "key_type",   "key_stride", "seed",
                                                 "concurrent", "beside"};
  static const std::set<std::string> kChosen = {"included", "index_filter_columns",
                                                "declared_sorted", "algorithm"};
  if (key.starts_with("left.") || key.starts_with("right.") || key.starts_with("table")) {
    return !kChosen.contains(key.substr(key.find('.') + 1));
  }
  return kProblem.contains(key);
}

// A choice that every case makes alike is no choice, and is named once, with the setting.
void split_parameters(Experiment& experiment, std::span<Entrant> entrants) {
  for (Entrant& entrant : entrants) {
    Contender contender{entrant.a_case->algorithm};
    for (const Parameter& parameter : entrant.a_case->parameters) {
      const auto shares_it = [&](const Entrant& other) {
        return std::ranges::count(other.a_case->parameters, parameter) > 0;
      };
      const bool is_fixed =
          is_of_problem(parameter.key) || std::ranges::all_of(entrants, shares_it);
      (is_fixed ? entrant.setting : contender.choices).push_back(parameter);
    }
    entrant.contender = position_of(experiment.contenders, contender);
  }
}

// A case that has no use for the page cache, or for threads, runs once and stands in every setting
// of their sweep.
bool fits(const Entrant& entrant, const Setting& setting, bool threads_are_swept) {
  const auto is_offered = [&](const Parameter& own) {
    return std::ranges::count(setting.parameters, own) > 0;
  };
  const auto is_met = [&](const Parameter& wanted) {
    if (std::ranges::count(entrant.setting, wanted.key, &Parameter::key) > 0) return true;
    if (wanted.key != "threads") return wanted.key == "page_cache";
    const std::optional<double> threads = entrant.a_case->threads;
    return !threads || threads == wanted.value || (threads == 1 && threads_are_swept);
  };
  return std::ranges::all_of(entrant.setting, is_offered) &&
         std::ranges::all_of(setting.parameters, is_met);
}

// Numbers ascend and words keep their order of appearance, wherever unfinished cases are listed.
void sort_settings(std::vector<Setting>& settings) {
  std::vector<std::string> words;
  std::map<std::string, std::vector<double>> order;
  for (const Setting& setting : settings) {
    std::vector<double>& place = order[setting.label()];
    for (const Parameter& parameter : setting.parameters) {
      const auto appearance = [&] { return position_of(words, parameter.key + parameter.text); };
      place.push_back(parameter.value ? *parameter.value : static_cast<double>(appearance()));
    }
  }
  std::stable_sort(settings.begin(), settings.end(), [&](const Setting& a, const Setting& b) {
    return order[a.label()] < order[b.label()];
  });
}

// Those with the most parameters go first, and so make the settings that the others join.
void enter(Experiment& experiment, std::vector<Entrant> entrants,
           std::span<const Run* const> runs) {
  std::ranges::stable_sort(entrants, std::greater(),
                           [](const Entrant& each) { return each.setting.size(); });
  std::set<std::string> threads;
  for (const Entrant& entrant : entrants) {
    const auto found = std::ranges::find(entrant.setting, "threads", &Parameter::key);
    if (found != entrant.setting.end()) threads.insert(found->text);
  }
  for (const Entrant& entrant : entrants) {
    bool is_entered = false;
    for (Setting& setting : experiment.settings) {
      const Case*& place = setting.races[entrant.run].cases[entrant.contender];
      if (place != nullptr || !fits(entrant, setting, threads.size() > 1)) continue;
      place = entrant.a_case;
      is_entered = true;
    }
    if (is_entered) continue;
    Setting& setting = experiment.settings.emplace_back(Setting{entrant.setting});
    for (const Run* run : runs) {
      setting.races.push_back({run, std::vector<const Case*>(experiment.contenders.size())});
    }
    setting.races[entrant.run].cases[entrant.contender] = entrant.a_case;
  }
  sort_settings(experiment.settings);
}

// A leader that was absent on the other device, broke, or was served by a cache has not been beaten
// there.
bool all_beaten(const Verdict& verdict, const Race& elsewhere) {
  const std::vector<size_t>& leaders = elsewhere.verdict.leaders;
  return std::all_of(verdict.leaders.begin(), verdict.leaders.end(), [&](size_t leader) {
    const Case* a_case = elsewhere.cases[leader];
    return a_case != nullptr && a_case->status < Case::Status::kFailed && !a_case->hides_device() &&
           std::find(leaders.begin(), leaders.end(), leader) == leaders.end();
  });
}

bool winner_changes(const Race& a, const Race& b) {
  if (!a.verdict.is_contested() || !b.verdict.is_contested()) return false;
  return comparable(a.cases[a.verdict.leaders.front()], b.cases[b.verdict.leaders.front()]) &&
         all_beaten(a.verdict, b) && all_beaten(b.verdict, a);
}

// A change that was tested comes before one that rests on single repetitions.
void find_change(Setting& setting) {
  const std::vector<Race>& races = setting.races;
  for (size_t a = 0; a < races.size(); ++a) {
    for (size_t b = a + 1; b < races.size() && !setting.change_is_tested(); ++b) {
      if (winner_changes(races[a], races[b])) setting.change = std::pair(a, b);
    }
  }
}

Experiment line_up(const workloads::Experiment& spec, std::span<const Run* const> runs) {
  std::vector<Entrant> entrants;
  for (size_t run = 0; run < runs.size(); ++run) {
    for (const Case& a_case : runs[run]->cases) {
      if (a_case.is_entered && a_case.experiment == spec.name) entrants.push_back({run, &a_case});
    }
  }
  Experiment experiment{spec};
  split_parameters(experiment, entrants);
  enter(experiment, std::move(entrants), runs);
  return experiment;
}

void judge_setting(Setting& setting) {
  const Race& first = setting.races.front();
  for (Race& race : setting.races) {
    judge_race(race);
    race.ratios_to_first.resize(race.cases.size());
    for (size_t i = 0; i < race.cases.size() && &race != &first; ++i) {
      race.ratios_to_first[i] = judge_across(*race.run, race.cases[i], *first.run, first.cases[i]);
    }
  }
  find_change(setting);
}

std::vector<workloads::Experiment> find_specs(std::span<const Run* const> runs) {
  std::vector<workloads::Experiment> specs;
  std::set<std::string> seen;
  for (const Run* run : runs) {
    for (const workloads::Experiment& spec : run->experiments) {
      if (seen.insert(spec.name).second) specs.push_back(spec);
    }
    for (const Case& a_case : run->cases) {
      if (seen.insert(a_case.experiment).second) specs.push_back({a_case.experiment});
    }
  }
  return specs;
}

}  // namespace

std::string choice_name(const Parameter& choice) {
  if (choice.key == "version") return choice.text;
  if (choice.key.starts_with(workloads::kSettingPrefix))
    return choice.key.substr(workloads::kSettingPrefix.size()) + "=" + choice.text;
  return choice.key + ":" + choice.text;
}

std::string Contender::name() const {
  std::string text = algorithm;
  for (const Parameter& choice : choices) {
    text += " " + choice_name(choice);
  }
  return text;
}

Purpose Race::purpose() const {
  if (fastest().is_batch()) return Purpose::kBatches;
  const auto probes = [](const Case* each) { return each && family_of(*each) == "index"; };
  const Repetition& first = fastest().first();
  const bool finds_few = kLookUpBytesPerRow * *first.rows_out < first.input_bytes;
  return finds_few && std::ranges::any_of(cases, probes) ? Purpose::kLookUps
                                                         : Purpose::kWholeTables;
}

std::vector<size_t> Race::standings() const {
  std::vector<size_t> order = verdict.leaders;
  for (size_t i = 0; i < cases.size(); ++i) {
    if (cases[i] != nullptr && !verdict.is_led_by(i)) order.push_back(i);
  }
  std::ranges::stable_sort(std::span(order).subspan(verdict.leaders.size()), {}, [&](size_t i) {
    return std::tuple(verdict.is_search ? cases[i]->memory_bytes.value_or(HUGE_VAL) : 0,
                      cases[i]->is_auto(), margins[i] ? margins[i]->value : HUGE_VAL,
                      cases[i]->timed() ? cases[i]->median_seconds() : HUGE_VAL);
  });
  return order;
}

bool Race::medians_mislead(size_t contender) const {
  constexpr double kWidestGap = 1.25;
  if (!margins[contender]) return false;
  const double margin = margins[contender]->value;
  const double of_medians = cases[contender]->median_seconds() / fastest().median_seconds();
  return (margin > 1) != (of_medians > 1) ||
         std::max(margin / of_medians, of_medians / margin) > kWidestGap;
}

void judge_race(Race& race) {
  race.verdict = decide(race.cases);
  race.margins.assign(race.cases.size(), std::nullopt);
  if (race.verdict.kind <= Verdict::Kind::kCached) return;
  for (size_t i = 0; i < race.cases.size(); ++i) {
    const Case* each = race.cases[i];
    if (each == nullptr || !each->timed() || each == &race.fastest()) continue;
    race.margins[i] = judge(times_of(*each), times_of(race.fastest()),
                            std::max<size_t>(2, race.verdict.contenders));
  }
}

std::string Setting::label() const {
  std::string text;
  for (const Parameter& parameter : parameters) {
    text += fmt::format("{}{} {}", text.empty() ? "" : ", ", parameter.key, parameter.text);
  }
  return text;
}

bool Setting::change_is_tested() const {
  return change && races[change->first].verdict.kind != Verdict::Kind::kUntested &&
         races[change->second].verdict.kind != Verdict::Kind::kUntested;
}

bool Experiment::has_one_algorithm() const {
  return std::ranges::count(contenders, contenders.front().algorithm, &Contender::algorithm) ==
         std::ssize(contenders);
}

std::vector<Experiment> line_up(const Run& run) {
  const std::array runs = {&run};
  return workloads::mapped(find_specs(runs), [&](const auto& spec) { return line_up(spec, runs); });
}

size_t count_comparisons(const Run& run) {
  const auto competes = [](const Case* a_case) { return a_case != nullptr && !a_case->is_auto(); };
  size_t comparisons = 0;
  for (const Experiment& experiment : line_up(run)) {
    for (const Setting& setting : experiment.settings) {
      const std::vector<const Case*>& cases = setting.races.front().cases;
      const size_t contenders = std::count_if(cases.begin(), cases.end(), competes);
      comparisons += io::minus_or_zero(contenders, 1);
    }
    for (const workloads::Claim& claim : experiment.spec.claims) {
      if (!claim.is_counted()) comparisons += claim.pairs.size();
    }
  }
  return comparisons;
}

Comparison compare_runs(std::vector<const Run*> runs) {
  Comparison comparison{runs.front()->workload, std::move(runs)};
  for (const workloads::Experiment& spec : find_specs(comparison.runs)) {
    Experiment experiment = line_up(spec, comparison.runs);
    std::ranges::for_each(experiment.settings, judge_setting);
    if (!experiment.settings.empty()) comparison.experiments.push_back(std::move(experiment));
  }
  return comparison;
}

std::string family_of(const Case& a_case) {
  if (a_case.is_database()) return "database";
  const bool chose = a_case.is_auto() && a_case.timed();
  const std::string& name = chose ? a_case.first().chosen_algorithm : a_case.algorithm;
  for (const joins::Algorithm* algorithm : joins::algorithms()) {
    if (algorithm->name == name) return algorithm->family;
  }
  return "";
}

}  // namespace joinbench::bench
