#include "bench/results/run.h"

#include <algorithm>
#include <map>
#include <tuple>

namespace joinbench::bench {
namespace {

using GroupKey = std::tuple<std::optional<size_t>, std::string_view, std::optional<double>>;

// A file without groups ran together the cases of an experiment that had the same tables.
GroupKey group_of(const Sample& sample) {
  if (sample.group) return {sample.group, "", std::nullopt};
  return {std::nullopt, sample.experiment, sample.input_bytes};
}

// A small group can look calm by luck, so none is taken to be calmer than its experiment's typical
// case.
void pool(std::span<Sample> samples, std::vector<double> Sample::*values, Noise Sample::*peers) {
  std::map<GroupKey, Noise> groups;
  std::map<std::string_view, std::vector<double>> variances;  // by experiment
  for (const Sample& sample : samples) {
    const Noise own = noise_of(sample.*values);
    if (own.degrees == 0) continue;
    groups[group_of(sample)] += own;
    variances[sample.experiment].push_back(own.variance);
  }
  std::map<std::string_view, double> typical;
  for (const auto& [experiment, each] : variances) {
    typical[experiment] = median(each);
  }
  for (Sample& sample : samples) {
    Noise& noise = sample.*peers;
    noise = groups[group_of(sample)];
    noise.variance = std::max(noise.variance, typical[sample.experiment]);
  }
}

}  // namespace

std::string Sample::bound() const {
  for (const std::string& candidate : bounds) {
    const size_t votes = std::count(bounds.begin(), bounds.end(), candidate);
    if (2 * votes > bounds.size()) return candidate;
  }
  return bounds.empty() ? "" : "both";
}

Figures Sample::times() const { return {seconds, group, rounds, peers}; }

Figures Sample::cpu_times() const { return {cpu_seconds, group, rounds, cpu_peers}; }

void pool_noise(std::span<Sample> samples) {
  pool(samples, &Sample::seconds, &Sample::peers);
  pool(samples, &Sample::cpu_seconds, &Sample::cpu_peers);
}

const Sample* Run::find(std::string_view name) const {
  const auto found = std::find_if(samples.begin(), samples.end(),
                                  [&](const Sample& sample) { return sample.name == name; });
  return found == samples.end() ? nullptr : &*found;
}

std::optional<ControlOutcome> judge_control(const Run& run) {
  if (!run.control || run.control->twin.values.empty()) return std::nullopt;
  const Sample* original = run.find(run.control->name);
  if (original == nullptr || !original->timed()) return std::nullopt;
  Figures twin = run.control->twin;
  twin.group = original->group;
  twin.peers = original->peers;
  const std::optional<double> noise = typical_gap(twin, original->times());
  if (!noise) return std::nullopt;
  return ControlOutcome{judge(twin, original->times(), run.family), *noise};
}

Judgement judge_across(const Run& run, const Sample& sample, const Run& other_run,
                       const Sample& other) {
  const bool took_turns = !run.alternated.empty() && run.alternated == other_run.alternated &&
                          run.date == other_run.date && run.label != other_run.label;
  Figures figures = sample.times();
  if (!took_turns) figures.group.reset();
  // Each case that the two share is one comparison.
  const Family family{std::min(run.samples.size(), other_run.samples.size()),
                      run.family.stops_early || other_run.family.stops_early};
  return judge(figures, other.times(), family);
}

}  // namespace joinbench::bench
