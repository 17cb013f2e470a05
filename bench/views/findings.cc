#include "bench/views/findings.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <span>
#include <utility>

#include <fmt/format.h>

#include "bench/output/format.h"
#include "bench/results/statistics.h"
#include "bench/views/phrases.h"
#include "io/units.h"

namespace joinbench::bench {
namespace {

using Sentences = std::vector<std::string>;

struct Record {
  size_t wins = 0;
  size_t entries = 0;
};

// Everything that happened on one device.
struct Tally {
  const Run* run = nullptr;
  std::map<std::string, Record> records;  // in the settings that were tested
  std::map<std::string, Record> leads;    // in those with a single repetition
  std::map<std::string, size_t> shared_leads;
  size_t tested = 0;
  size_t ties = 0;
  size_t untested = 0;
  size_t timed_cases = 0;
  size_t processor_cases = 0;  // that the processor bounded
  size_t cached_cases = 0;
  std::optional<double> scale_to_avoid_cache;
  std::vector<double> prediction_errors;
  std::vector<double> auto_ratios;
  std::vector<double> ratios_to_first;  // of each case's time to that on the first device
};

struct Change {
  const Experiment* experiment;
  const Setting* setting;
};

void count_race(Tally& tally, const Experiment& experiment, const Race& race) {
  const Verdict& verdict = race.verdict;
  if (!verdict.is_contested()) return;
  const bool untested = verdict.kind == Verdict::Kind::kUntested;
  ++(untested ? tally.untested : tally.tested);
  if (verdict.is_tie()) {
    ++tally.ties;
    for (const size_t leader : verdict.leaders) {
      ++tally.shared_leads[experiment.contenders[leader]];
    }
  }
  const size_t fastest = verdict.leaders.front();
  for (size_t i = 0; i < race.cases.size(); ++i) {
    const Case* a_case = race.cases[i];
    if (a_case == nullptr) continue;
    Record& record = (untested ? tally.leads : tally.records)[experiment.contenders[i]];
    ++record.entries;
    if (i == fastest && verdict.leaders.size() == 1) ++record.wins;
    if (a_case->is_auto() && a_case->timed() && !a_case->hides_device()) {
      tally.auto_ratios.push_back(judge(times_of(*a_case), times_of(*race.cases[fastest])).value);
    }
  }
}

void count_run(Tally& tally, const Run& run, const Run* on_first_device) {
  for (const Case& a_case : run.cases) {
    if (!a_case.timed()) continue;
    ++tally.timed_cases;
    if (a_case.hides_device()) {
      ++tally.cached_cases;
      tally.scale_to_avoid_cache =
          std::max(tally.scale_to_avoid_cache, a_case.scale_to_avoid_cache());
      continue;
    }
    if (a_case.bound() == "processor") ++tally.processor_cases;
    const double seconds = a_case.median_seconds();
    if (a_case.predicted_seconds()) {
      tally.prediction_errors.push_back(std::abs(*a_case.predicted_seconds() - seconds) / seconds);
    }
    if (on_first_device == nullptr) continue;
    const Case* first = on_first_device->find(a_case.name);
    if (const std::optional<Ratio> ratio = judge_across(run, &a_case, *on_first_device, first)) {
      tally.ratios_to_first.push_back(ratio->value);
    }
  }
}

std::vector<Tally> tally_runs(const Comparison& comparison) {
  std::vector<Tally> tallies;
  for (size_t i = 0; i < comparison.runs.size(); ++i) {
    Tally tally{comparison.runs[i]};
    count_run(tally, *tally.run, i == 0 ? nullptr : comparison.runs.front());
    for (const Experiment& experiment : comparison.experiments) {
      for (const Setting& setting : experiment.settings) {
        count_race(tally, experiment, setting.races[i]);
      }
    }
    tallies.push_back(std::move(tally));
  }
  return tallies;
}

// "a wins 5 of its 6 settings and b wins 1 of its 6"; empty if nobody does.
std::string best_records(const std::map<std::string, Record>& records, std::string_view verb) {
  constexpr size_t kMostNamed = 3;
  std::vector<std::pair<std::string, Record>> ranking(records.begin(), records.end());
  std::stable_sort(ranking.begin(), ranking.end(),
                   [](const auto& a, const auto& b) { return a.second.wins > b.second.wins; });
  Sentences parts;
  size_t other_wins = 0;
  for (const auto& [name, record] : ranking) {
    if (record.wins == 0) break;
    if (parts.empty()) {
      parts.push_back(fmt::format("{} {} {} of the {} it ran in", name, verb, record.wins,
                                  plural(record.entries, "setting")));
    } else if (parts.size() < kMostNamed) {
      parts.push_back(fmt::format("{} {} {} of its {}", name, verb, record.wins, record.entries));
    } else {
      other_wins += record.wins;
    }
  }
  if (other_wins > 0) parts.push_back(fmt::format("other joins come first in {}", other_wins));
  return enumerate(parts);
}

std::string most_frequent(const std::map<std::string, size_t>& counts) {
  size_t most = 0;
  Sentences names;
  for (const auto& [name, count] : counts) {
    if (count > most) names.clear();
    most = std::max(most, count);
    if (count == most) names.push_back(name);
  }
  return enumerate(names);
}

std::string describe_winners(const Tally& tally, std::string_view name) {
  const std::string untested = fmt::format(
      "{} had only one repetition, which cannot rule out noise", plural(tally.untested, "setting"));
  if (tally.tested == 0) {
    const std::string leads = best_records(tally.leads, "led in");
    return fmt::format("On {}, no winner is named: {}.{}", name, untested,
                       leads.empty() ? "" : " In that repetition, " + leads + '.');
  }
  const std::string wins = best_records(tally.records, "wins");
  std::string text = fmt::format("On {}, {}.", name, wins.empty() ? "nothing wins alone" : wins);
  if (tally.ties > 0) {
    text +=
        fmt::format(" In {} of {} the leaders are level or undecided, most often {}.", tally.ties,
                    plural(tally.tested, "setting"), most_frequent(tally.shared_leads));
  }
  return tally.untested == 0 ? text : fmt::format("{} A further {}.", text, untested);
}

std::string describe_slowdown(const Tally& tally, const Tally& first) {
  const auto [least, most] =
      std::minmax_element(tally.ratios_to_first.begin(), tally.ratios_to_first.end());
  return fmt::format(
      "The median join takes {} as long on {} as on {} (from {} to {}); a random read takes {} "
      "against {}.",
      format_ratio(median(tally.ratios_to_first)), tally.run->title, first.run->title,
      format_ratio(*least), format_ratio(*most), format_seconds(tally.run->random_read_seconds),
      format_seconds(first.run->random_read_seconds));
}

// Tested changes come first, then those whose narrower margin is the widest.
std::pair<bool, double> clarity(const Setting& setting) {
  const auto margin = [&](size_t run) { return setting.races[run].verdict.margin.value_or(1); };
  return {setting.change_is_tested(),
          std::min(margin(setting.change->first), margin(setting.change->second))};
}

void add_changes(Sentences& sentences, const Comparison& comparison) {
  std::vector<Change> changes;
  size_t shared = 0;
  size_t tested = 0;
  for (const Experiment& experiment : comparison.experiments) {
    for (const Setting& setting : experiment.settings) {
      const auto contested = [](const Race& race) { return race.verdict.is_contested(); };
      if (std::count_if(setting.races.begin(), setting.races.end(), contested) > 1) ++shared;
      if (setting.change) changes.push_back({&experiment, &setting});
      if (setting.change_is_tested()) ++tested;
    }
  }
  if (shared == 0) return;
  std::string text =
      fmt::format("The winner changes in {} of the {} that the runs share",
                  tested == 0 ? "none" : std::to_string(tested), plural(shared, "setting"));
  if (changes.size() > tested) {
    text +=
        fmt::format(", and the lead in {} more that had one repetition", changes.size() - tested);
  }
  sentences.push_back(text + '.');
  if (changes.empty()) return;
  const Change& clearest = *std::max_element(
      changes.begin(), changes.end(),
      [](const Change& a, const Change& b) { return clarity(*a.setting) < clarity(*b.setting); });
  sentences.push_back(describe_change(comparison, *clearest.experiment, *clearest.setting));
}

void add_predictions(Sentences& sentences, std::span<const Tally> tallies) {
  Sentences errors;
  Sentences choices;
  for (const Tally& tally : tallies) {
    const std::string& name = tally.run->title;
    if (!tally.prediction_errors.empty()) {
      errors.push_back(format_percent(median(tally.prediction_errors)) + " on " + name);
    }
    if (!tally.auto_ratios.empty()) {
      const double worst = *std::max_element(tally.auto_ratios.begin(), tally.auto_ratios.end());
      choices.push_back(format_ratio(worst) + " on " + name);
    }
  }
  if (!errors.empty()) {
    sentences.push_back(
        fmt::format("The median error of predicted times is {}.", enumerate(errors)));
  }
  if (!choices.empty()) {
    sentences.push_back(fmt::format("At worst, auto's time against the fastest algorithm's is {}.",
                                    enumerate(choices)));
  }
}

// The cases whose times are not the device's.
void add_limits(Sentences& sentences, const Tally& tally, std::string_view name) {
  const std::string cases = plural(tally.timed_cases, "case");
  if (tally.cached_cases > 0) {
    const std::optional<double> scale = tally.scale_to_avoid_cache;
    sentences.push_back(
        fmt::format("On {}, a cache served {} of {}, which these findings leave out{}.", name,
                    tally.cached_cases, cases,
                    scale ? fmt::format("; --scale {:g} would avoid that", *scale) : ""));
  }
  if (tally.processor_cases > 0) {
    sentences.push_back(fmt::format(
        "On {}, the processor was the limit in {} of {}, where times say little about the device.",
        name, tally.processor_cases, cases));
  }
}

std::string describe_traffic(const Case& a_case) {
  std::string moved = io::format_size(static_cast<uint64_t>(a_case.first().moved_bytes()));
  if (!a_case.first().random_requests) return moved;
  const auto requests = static_cast<uint64_t>(*a_case.first().random_requests);
  return fmt::format("{} with {}", moved, plural(requests, "random request"));
}

}  // namespace

std::string describe_change(const Comparison& comparison, const Experiment& experiment,
                            const Setting& setting) {
  const auto [first, second] = *setting.change;
  const Race& here = setting.races[first];
  const Race& there = setting.races[second];
  std::string text =
      fmt::format("At {} in {}/{}: on {}, {}; on {}, {}.", setting.label(), comparison.workload,
                  experiment.spec.name, comparison.runs[first]->title,
                  describe(here.verdict, experiment.contenders), comparison.runs[second]->title,
                  describe(there.verdict, experiment.contenders));
  const size_t fallen = here.verdict.leaders.front();
  const size_t risen = there.verdict.leaders.front();
  if (there.cases[fallen]->timed()) {
    text += fmt::format(" There {} moves {}, and {} {}.", experiment.contenders[risen],
                        describe_traffic(*there.cases[risen]), experiment.contenders[fallen],
                        describe_traffic(*there.cases[fallen]));
  }
  return text;
}

std::vector<std::string> findings(const Comparison& comparison) {
  const std::vector<Tally> tallies = tally_runs(comparison);
  Sentences sentences;
  add_changes(sentences, comparison);
  for (const Tally& tally : tallies) {
    if (tally.tested + tally.untested == 0) continue;
    sentences.push_back(describe_winners(tally, tally.run->title));
  }
  for (const Tally& tally : tallies) {
    if (tally.ratios_to_first.empty()) continue;
    sentences.push_back(describe_slowdown(tally, tallies.front()));
  }
  for (const Tally& tally : tallies) {
    add_limits(sentences, tally, tally.run->title);
  }
  add_predictions(sentences, tallies);
  return sentences;
}

}  // namespace joinbench::bench
