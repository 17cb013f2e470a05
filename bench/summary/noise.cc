#include "bench/summary/noise.h"

#include <algorithm>
#include <cmath>

#include "bench/summary/ratio.h"

namespace joinbench::bench {
namespace {

// In a shorter join, the time that `auto` takes to choose would show.
constexpr double kLeastControlSeconds = 0.1;

bool is_about(double a, double b) { return std::abs(a - b) <= 0.01 * std::max(a, b); }

double requests_of(const Repetition& each) {
  return each.file_sequential_requests.value_or(0) + each.file_skip_requests.value_or(0) +
         each.file_random_requests.value_or(0);
}

bool runs_plan_of(const Case& chooser, const Case& other) {
  if (!comparable(&chooser, &other) || other.median_seconds() < kLeastControlSeconds) return false;
  const Repetition& a = chooser.first();
  const Repetition& b = other.first();
  return chooser.experiment == other.experiment && chooser.has_parameters_of(other) &&
         a.chosen_algorithm == other.algorithm && !other.is_database() &&
         is_about(*a.read_bytes, *b.read_bytes) && is_about(*a.write_bytes, *b.write_bytes) &&
         is_about(requests_of(a), requests_of(b));
}

void add_outcome(std::vector<ControlOutcome>& outcomes, const Case& original, const Figures& twin) {
  const Figures times = times_of(original);
  Control control{.name = original.name, .noise = typical_gap(twin, times)};
  if (!control.noise) return;
  for (const Figures::Value& each : twin.values) {
    control.rounds.push_back(each.round);
    control.seconds.push_back(each.value);
  }
  outcomes.push_back({&original, control, judge(twin, times)});
}

}  // namespace

std::optional<double> noise_of(const Run& run) {
  std::vector<double> deviations;
  for (const Case& a_case : run.cases) {
    const std::vector<double> seconds = a_case.seconds();
    if (seconds.size() > 1) deviations.push_back(standard_deviation(seconds) / mean(seconds));
  }
  return deviations.empty() ? std::nullopt : std::optional(median(deviations));
}

std::vector<ControlOutcome> judge_controls(const Run& run) {
  std::vector<ControlOutcome> outcomes;
  for (const Case& chooser : run.cases) {
    if (!chooser.is_auto() || !chooser.timed()) continue;
    for (const Case& other : run.cases) {
      if (other.algorithm != chooser.first().chosen_algorithm) continue;
      if (runs_plan_of(chooser, other)) add_outcome(outcomes, other, times_of(chooser));
    }
  }
  const Case* original = run.find(run.control.name);
  if (!outcomes.empty() || original == nullptr || !original->timed()) return outcomes;
  Figures twin{.values = {}, .group = times_of(*original).group};
  for (size_t i = 0; i < run.control.seconds.size(); ++i) {
    twin.values.push_back({run.control.seconds[i], run.control.rounds[i]});
  }
  add_outcome(outcomes, *original, twin);
  return outcomes;
}

}  // namespace joinbench::bench
