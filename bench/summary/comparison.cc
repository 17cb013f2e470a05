#include "bench/summary/comparison.h"

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include <fmt/format.h>

#include "io/units.h"

namespace joinbench::bench {
namespace {

using workloads::Parameter;

struct Entrant {
  size_t run;
  const Case* a_case;
  size_t contender = 0;
  std::vector<Parameter> setting = {};  // may lack a figure's axis that its algorithm ignores
};

template <typename T>
size_t position_of(std::vector<T>& list, const T& item) {
  const size_t position = std::find(list.begin(), list.end(), item) - list.begin();
  if (position == list.size()) list.push_back(item);
  return position;
}

bool covers(std::span<const Parameter> whole, std::span<const Parameter> part) {
  return std::all_of(part.begin(), part.end(), [&](const Parameter& wanted) {
    return std::any_of(whole.begin(), whole.end(), [&](const Parameter& present) {
      return present.key == wanted.key && present.text == wanted.text;
    });
  });
}

std::set<std::string> setting_keys(const workloads::Experiment& spec,
                                   std::span<const Entrant> entrants) {
  std::map<std::string, size_t> uses;
  std::set<std::string> sharings;
  for (const Entrant& entrant : entrants) {
    for (const Parameter& parameter : entrant.a_case->parameters) {
      ++uses[parameter.key];
      if (parameter.key == "sharing") sharings.insert(parameter.text);
    }
  }
  std::set<std::string> keys;
  for (const auto& [key, count] : uses) {
    if (count == entrants.size()) keys.insert(key);
  }
  if (sharings.size() > 1) keys.erase("sharing");
  if (spec.figure) keys.insert({spec.figure->x, spec.figure->y_parameter});
  return keys;
}

void split_parameters(Experiment& experiment, std::span<Entrant> entrants) {
  const std::set<std::string> keys = setting_keys(experiment.spec, entrants);
  for (Entrant& entrant : entrants) {
    std::string name = entrant.a_case->algorithm;
    for (const Parameter& parameter : entrant.a_case->parameters) {
      if (keys.contains(parameter.key)) {
        entrant.setting.push_back(parameter);
      } else {
        name += fmt::format(" {}:{}", parameter.key, parameter.text);
      }
    }
    entrant.contender = position_of(experiment.contenders, name);
  }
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

std::vector<Setting> find_settings(std::vector<Entrant> entrants) {
  std::stable_sort(entrants.begin(), entrants.end(), [](const Entrant& a, const Entrant& b) {
    return a.setting.size() > b.setting.size();
  });
  std::vector<Setting> settings;
  for (const Entrant& entrant : entrants) {
    const auto fits = [&](const Setting& known) {
      return covers(known.parameters, entrant.setting);
    };
    if (std::none_of(settings.begin(), settings.end(), fits)) settings.push_back({entrant.setting});
  }
  sort_settings(settings);
  return settings;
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

std::optional<std::pair<size_t, size_t>> find_change(std::span<const Race> races) {
  for (size_t a = 0; a < races.size(); ++a) {
    for (size_t b = a + 1; b < races.size(); ++b) {
      if (winner_changes(races[a], races[b])) return std::pair(a, b);
    }
  }
  return std::nullopt;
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
  experiment.settings = find_settings(entrants);
  for (Setting& setting : experiment.settings) {
    for (const Run* run : runs) {
      setting.races.push_back({run, std::vector<const Case*>(experiment.contenders.size()), {}});
    }
    for (const Entrant& entrant : entrants) {
      if (!covers(setting.parameters, entrant.setting)) continue;
      setting.races[entrant.run].cases[entrant.contender] = entrant.a_case;
    }
  }
  return experiment;
}

Experiment race_all(const workloads::Experiment& spec, std::span<const Run* const> runs) {
  Experiment experiment = line_up(spec, runs);
  for (Setting& setting : experiment.settings) {
    for (Race& race : setting.races) {
      race.verdict = decide(race.cases);
    }
    setting.change = find_change(setting.races);
  }
  return experiment;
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

std::vector<Experiment> line_up(const Run& run) {
  const std::array runs = {&run};
  std::vector<Experiment> experiments;
  for (const workloads::Experiment& spec : find_specs(runs)) {
    experiments.push_back(line_up(spec, runs));
  }
  return experiments;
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

std::optional<Ratio> ratio_to_first(const Setting& setting, size_t run, size_t contender) {
  const Race& first = setting.races.front();
  const Race& race = setting.races[run];
  if (run == 0) return std::nullopt;
  return judge_across(*race.run, race.cases[contender], *first.run, first.cases[contender]);
}

std::vector<Comparison> compare_runs(std::span<const Run> runs) {
  std::vector<Comparison> comparisons;
  std::vector<std::string> names;
  for (const Run& run : runs) {
    if (run.is_probe()) continue;
    const size_t position = position_of(names, run.workload);
    if (position == comparisons.size()) comparisons.push_back({run.workload});
    comparisons[position].runs.push_back(&run);
  }
  for (Comparison& comparison : comparisons) {
    for (const workloads::Experiment& spec : find_specs(comparison.runs)) {
      Experiment experiment = race_all(spec, comparison.runs);
      if (!experiment.settings.empty()) comparison.experiments.push_back(std::move(experiment));
    }
  }
  return comparisons;
}

}  // namespace joinbench::bench
