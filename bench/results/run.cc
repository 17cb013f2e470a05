#include "bench/results/run.h"

#include <algorithm>
#include <map>
#include <tuple>

namespace joinbench::bench {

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
  // A file without groups ran together the cases of an experiment that had the same tables.
  using Key = std::tuple<std::optional<size_t>, std::string, std::optional<double>>;
  const auto key_of = [](const Sample& sample) {
    return sample.group ? Key(sample.group, "", {})
                        : Key({}, sample.experiment, sample.input_bytes);
  };
  std::map<Key, std::pair<Noise, Noise>> pools;
  for (const Sample& sample : samples) {
    auto& [noise, cpu_noise] = pools[key_of(sample)];
    noise.add_case(sample.seconds);
    cpu_noise.add_case(sample.cpu_seconds);
  }
  for (Sample& sample : samples) {
    std::tie(sample.peers, sample.cpu_peers) = pools[key_of(sample)];
  }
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
