#include "bench/results/comparison.h"

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include <fmt/format.h>

#include "bench/cli/format.h"
#include "io/units.h"

namespace joinbench::bench {
namespace {

using workloads::Parameter;

struct Entrant {
  size_t run;
  const Sample* sample;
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

std::set<std::string> setting_keys(const workloads::Experiment& experiment,
                                   std::span<const Entrant> entrants) {
  std::map<std::string, size_t> uses;
  for (const Entrant& entrant : entrants) {
    for (const Parameter& parameter : entrant.sample->parameters) {
      ++uses[parameter.key];
    }
  }
  std::set<std::string> keys;
  for (const auto& [key, count] : uses) {
    if (count == entrants.size()) keys.insert(key);
  }
  if (experiment.figure) keys.insert({experiment.figure->x, experiment.figure->y_parameter});
  return keys;
}

void split_parameters(Contest& contest, std::span<Entrant> entrants) {
  const std::set<std::string> keys = setting_keys(contest.experiment, entrants);
  for (Entrant& entrant : entrants) {
    std::string name = entrant.sample->algorithm;
    for (const Parameter& parameter : entrant.sample->parameters) {
      if (keys.contains(parameter.key)) {
        entrant.setting.push_back(parameter);
      } else {
        name += fmt::format(" {}:{}", parameter.key, parameter.text);
      }
    }
    entrant.contender = position_of(contest.contenders, name);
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
    const Sample* sample = elsewhere.samples[leader];
    return sample != nullptr && sample->status < Sample::Status::kFailed && !sample->hides_device &&
           std::find(leaders.begin(), leaders.end(), leader) == leaders.end();
  });
}

bool winner_changes(const Race& a, const Race& b) {
  if (!a.verdict.is_contested() || !b.verdict.is_contested()) return false;
  return comparable(a.samples[a.verdict.leaders.front()], b.samples[b.verdict.leaders.front()]) &&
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

Contest line_up(const workloads::Experiment& experiment, std::span<const Run* const> runs) {
  std::vector<Entrant> entrants;
  for (size_t run = 0; run < runs.size(); ++run) {
    for (const Sample& sample : runs[run]->samples) {
      if (sample.experiment == experiment.name) entrants.push_back({run, &sample});
    }
  }
  Contest contest{experiment};
  split_parameters(contest, entrants);
  contest.settings = find_settings(entrants);
  for (Setting& setting : contest.settings) {
    for (const Run* run : runs) {
      setting.races.push_back({run, std::vector<const Sample*>(contest.contenders.size()), {}});
    }
    for (const Entrant& entrant : entrants) {
      if (!covers(setting.parameters, entrant.setting)) continue;
      setting.races[entrant.run].samples[entrant.contender] = entrant.sample;
    }
  }
  return contest;
}

Contest hold_contest(const workloads::Experiment& experiment, std::span<const Run* const> runs) {
  Contest contest = line_up(experiment, runs);
  for (Setting& setting : contest.settings) {
    for (Race& race : setting.races) {
      race.verdict = decide(race.samples, race.run->family);
    }
    setting.change = find_change(setting.races);
  }
  return contest;
}

std::vector<workloads::Experiment> find_experiments(std::span<const Run* const> runs) {
  std::vector<workloads::Experiment> experiments;
  std::set<std::string> seen;
  for (const Run* run : runs) {
    for (const workloads::Experiment& experiment : run->experiments) {
      if (seen.insert(experiment.name).second) experiments.push_back(experiment);
    }
    for (const Sample& sample : run->samples) {
      if (seen.insert(sample.experiment).second) experiments.push_back({sample.experiment});
    }
  }
  return experiments;
}

void warn_of_difference(Comparison& comparison, std::string_view what, std::string Run::*field) {
  std::set<std::string> values;
  std::vector<std::string> uses;
  for (const Run* run : comparison.runs) {
    values.insert(run->*field);
    uses.push_back(fmt::format("{} has {}", run->title, run->*field));
  }
  if (values.size() < 2) return;
  comparison.warnings.push_back(fmt::format("The {} differ: {}.", what, enumerate(uses)));
}

// Pinning the buffers of each request costs processor time, so it shows only where that counts.
void warn_of_registration(Comparison& comparison) {
  const auto registered = [](const Run* run) { return run->registered_buffers.value_or(false); };
  if (std::none_of(comparison.runs.begin(), comparison.runs.end(), registered)) return;
  const auto feels_it = [](const Sample& sample) {
    return sample.timed() && sample.bound() != "device";
  };
  for (const Run* run : comparison.runs) {
    if (run->engine != "io_uring" || run->registered_buffers.value_or(true)) continue;
    const size_t cases = std::count_if(run->samples.begin(), run->samples.end(), feels_it);
    if (cases == 0) continue;
    comparison.warnings.push_back(
        fmt::format("On {}: unlike in another run, not all buffers were registered (see ulimit "
                    "-l), which can slow "
                    "the {} that the device did not bound.",
                    run->title, plural(cases, "case")));
  }
}

// `threads: auto` gives cases of one name other counts on other machines.
void warn_of_threads(Comparison& comparison) {
  std::map<std::string, std::pair<const Run*, double>> first_seen;
  for (const Run* run : comparison.runs) {
    for (const Sample& sample : run->samples) {
      if (!sample.timed()) continue;
      const auto [other, threads] =
          first_seen.try_emplace(sample.name, run, sample.threads).first->second;
      if (threads == sample.threads) continue;
      comparison.warnings.push_back(
          fmt::format("The threads differ: {} ran on {} on {}, and on {} on {}.", sample.name,
                      threads, other->title, sample.threads, run->title));
      break;
    }
  }
}

void warn_of_faults(Comparison& comparison, const Run& run) {
  const auto add = [&](std::string_view text) {
    comparison.warnings.push_back(fmt::format("On {}: {}", run.title, text));
  };
  const auto count = [&](std::string_view what, bool (*applies)(const Sample&)) {
    const size_t cases = std::count_if(run.samples.begin(), run.samples.end(), applies);
    if (cases > 0) add(fmt::format("{} {}.", plural(cases, "case"), what));
  };
  if (run.partial) add("the run is partial; `joinbench run --resume` completes it.");
  if (run.cached) add("reads did not reach a device, so the times are those of a cache.");
  count("gave a wrong or unverified answer, and no time is shown",
        [](const Sample& sample) { return sample.status == Sample::Status::kWrongAnswer; });
  count("failed", [](const Sample& sample) { return sample.status == Sample::Status::kFailed; });
  count("met other I/O on the device", [](const Sample& sample) { return sample.disturbed; });
  count("lost time to other processes, a CPU quota, the host or a pause",
        [](const Sample& sample) { return sample.stalled; });
  count("read from a cache, and cannot decide a winner or a ratio",
        [](const Sample& sample) { return sample.hides_device; });
  for (const std::string& warning : run.warnings) {
    add(warning);
  }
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

std::vector<Contest> line_up(const Run& run) {
  const std::array runs = {&run};
  std::vector<Contest> contests;
  for (const workloads::Experiment& experiment : find_experiments(runs)) {
    contests.push_back(line_up(experiment, runs));
  }
  return contests;
}

size_t count_comparisons(const Run& run) {
  const auto competes = [](const Sample* sample) {
    return sample != nullptr && !sample->is_auto();
  };
  size_t comparisons = 0;
  for (const Contest& contest : line_up(run)) {
    for (const Setting& setting : contest.settings) {
      const std::vector<const Sample*>& samples = setting.races.front().samples;
      const size_t contenders = std::count_if(samples.begin(), samples.end(), competes);
      comparisons += io::minus_or_zero(contenders, 1);
    }
    for (const workloads::Claim& claim : contest.experiment.claims) {
      if (!claim.is_counted()) comparisons += claim.pairs.size();
    }
  }
  return comparisons;
}

bool comparable(const Sample* a, const Sample* b) {
  return a != nullptr && b != nullptr && a->timed() && b->timed() && !a->hides_device &&
         !b->hides_device && a->input_bytes == b->input_bytes && a->rows_out == b->rows_out;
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
    for (const workloads::Experiment& experiment : find_experiments(comparison.runs)) {
      Contest contest = hold_contest(experiment, comparison.runs);
      if (!contest.settings.empty()) comparison.contests.push_back(std::move(contest));
    }
    warn_of_difference(comparison, "workloads", &Run::fingerprint);
    warn_of_difference(comparison, "builds", &Run::build);
    warn_of_difference(comparison, "engines", &Run::engine);
    warn_of_registration(comparison);
    warn_of_threads(comparison);
    for (const Run* run : comparison.runs) {
      warn_of_faults(comparison, *run);
    }
  }
  return comparisons;
}

}  // namespace joinbench::bench
