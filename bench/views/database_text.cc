#include "bench/views/database_text.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "bench/output/format.h"
#include "bench/summary/ratio.h"
#include "bench/views/phrases.h"

namespace joinbench::bench {
namespace {

using DatabaseSentences = std::vector<std::string>;

// The tables have the rest.
constexpr size_t kMostDatabaseSentences = 4;

bool shows_its_device(const Case* a_case) { return comparable(a_case, a_case); }

bool has_databases(const Race& race) {
  return std::ranges::any_of(race.cases,
                             [](const Case* each) { return each && each->is_database(); });
}

// "In 'Whole tables' at memory 64MiB"
std::string opening_of(const Experiment& experiment, const Setting* setting) {
  const workloads::Experiment& spec = experiment.spec;
  const bool needs_label = setting != nullptr && experiment.settings.size() > 1;
  return fmt::format("In '{}'{}", spec.title.empty() ? spec.name : spec.title,
                     needs_label ? " at " + setting->label() : "");
}

// One contender's ratio of two times.
struct Factor {
  Factor(std::string of_contender, const Ratio& ratio, const Case& above, const Case& below)
      : contender(std::move(of_contender)),
        value(ratio.value),
        text(value < 1 ? fmt::format("{:.2g}", value) : format_factor(value)) {
    if (above.count_time_outs() + below.count_time_outs() > 0) {
      caveat = " (with time-outs)";
    } else if (!ratio.is_decided()) {
      caveat = ratio.difference == Difference::kUnknown ? " (one run)" : " (undecided)";
    }
  }

  std::string contender;
  double value;
  std::string text;
  std::string caveat;
};

// "a takes 1.5 times as long as x, b 2.4 (undecided) and c 4.6"
std::string list_factors(std::vector<Factor> factors, const std::string& against) {
  std::ranges::stable_sort(factors, {}, &Factor::value);
  DatabaseSentences parts;
  for (const auto& [contender, value, text, caveat] : factors) {
    parts.push_back(parts.empty() ? fmt::format("{} takes {} times as long {}{}", contender, text,
                                                against, caveat)
                                  : fmt::format("{} {}{}", contender, text, caveat));
  }
  return enumerate(parts);
}

void add_distances(DatabaseSentences& sentences, const Experiment& experiment,
                   const Setting& setting, const Race& race) {
  std::optional<size_t> ours;
  for (size_t i = 0; i < race.cases.size(); ++i) {
    const Case* each = race.cases[i];
    if (!shows_its_device(each) || each->is_database() || each->is_auto()) continue;
    if (!ours || each->median_seconds() < race.cases[*ours]->median_seconds()) ours = i;
  }
  if (!ours) return;
  std::vector<Factor> factors;
  for (size_t i = 0; i < race.cases.size(); ++i) {
    const Case* each = race.cases[i];
    if (!comparable(each, race.cases[*ours]) || !each->is_database()) continue;
    const Ratio ratio = judge(times_of(*each), times_of(*race.cases[*ours]));
    factors.emplace_back(experiment.contenders[i], ratio, *each, *race.cases[*ours]);
  }
  if (factors.empty()) return;
  sentences.push_back(fmt::format("{}, {}.", opening_of(experiment, &setting),
                                  list_factors(factors, "as " + experiment.contenders[*ours])));
}

bool differ_in_memory_alone(const std::vector<const Case*>& cases) {
  const auto is_same = [](const workloads::Parameter& a, const workloads::Parameter& b) {
    return a.key == b.key && (a.key == "memory" || a.text == b.text);
  };
  return std::ranges::all_of(cases, [&](const Case* each) {
    return std::ranges::equal(each->parameters, cases.front()->parameters, is_same);
  });
}

// Answers "what work_mem on this disk?".
void add_memory_advice(DatabaseSentences& sentences, const Experiment& experiment, size_t run,
                       size_t contender) {
  std::vector<const Case*> cases;
  for (const Setting& setting : experiment.settings) {
    const Case* each = setting.races[run].cases[contender];
    if (shows_its_device(each) && each->is_database() && std::ranges::count(cases, each) == 0) {
      cases.push_back(each);
    }
  }
  if (cases.size() < 2 || !differ_in_memory_alone(cases)) return;
  std::ranges::sort(cases, {}, &Case::memory_bytes);
  const auto memory = [](const Case* each) { return each->parameters.front().text; };
  const Case* best = std::ranges::min(cases, {}, &Case::median_seconds);
  const Case* worst = std::ranges::max(cases, {}, &Case::median_seconds);
  if (best == worst) return;
  const Ratio ratio = judge(times_of(*worst), times_of(*best));
  const std::string opening = opening_of(experiment, nullptr);
  const std::string& name = experiment.contenders[contender];
  sentences.push_back(
      ratio.difference == Difference::kSlower
          ? fmt::format("{}, {}.", opening,
                        list_factors({{name, ratio, *worst, *best}},
                                     fmt::format("in {} of memory as in {}, its fastest",
                                                 memory(worst), memory(best))))
          : fmt::format("{}, no memory from {} to {} was shown to be better for {}.", opening,
                        memory(cases.front()), memory(cases.back()), name));
}

// By the median contender, so that most factors are above one.
bool is_slower_than_first(const Comparison& comparison, size_t position) {
  const Run& run = *comparison.runs[position];
  const Run& first = *comparison.runs.front();
  std::vector<double> ratios;
  for (const Case& a_case : run.cases) {
    const std::optional<Ratio> ratio = judge_across(run, &a_case, first, first.find(a_case.name));
    if (ratio) ratios.push_back(ratio->value);
  }
  return ratios.empty() || median(ratios) >= 1;
}

}  // namespace

std::vector<std::string> databases_on(const Comparison& comparison, size_t run) {
  DatabaseSentences sentences;
  for (const Experiment& experiment : comparison.experiments) {
    for (size_t contender = 0; contender < experiment.contenders.size(); ++contender) {
      add_memory_advice(sentences, experiment, run, contender);
    }
    for (const Setting& setting : experiment.settings) {
      add_distances(sentences, experiment, setting, setting.races[run]);
    }
  }
  // With several devices, the difference between them is the news.
  const size_t most = comparison.runs.size() > 1 ? 1 : kMostDatabaseSentences;
  sentences.resize(std::min(sentences.size(), most));
  return sentences;
}

std::vector<std::string> databases_across(const Comparison& comparison, size_t run) {
  const size_t slow = is_slower_than_first(comparison, run) ? run : 0;
  const size_t fast = slow == run ? 0 : run;
  const Run& slow_run = *comparison.runs[slow];
  const Run& fast_run = *comparison.runs[fast];
  DatabaseSentences sentences;
  for (const Experiment& experiment : comparison.experiments) {
    for (const Setting& setting : experiment.settings) {
      if (!has_databases(setting.races[run])) continue;
      std::vector<Factor> factors;
      for (size_t i = 0; i < experiment.contenders.size(); ++i) {
        const Case* above = setting.races[slow].cases[i];
        const Case* below = setting.races[fast].cases[i];
        const std::optional<Ratio> ratio = judge_across(slow_run, above, fast_run, below);
        if (!ratio) continue;
        factors.emplace_back(experiment.contenders[i], *ratio, *above, *below);
      }
      if (factors.empty() || sentences.size() == kMostDatabaseSentences) continue;
      sentences.push_back(fmt::format(
          "{}, {}.", opening_of(experiment, &setting),
          list_factors(factors, fmt::format("on {} as on {}", slow_run.title, fast_run.title))));
    }
  }
  return sentences;
}

}  // namespace joinbench::bench
