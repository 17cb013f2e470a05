#include "bench/summary/ratio.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace joinbench::bench {
namespace {

// A time limit of this many times a rival's slowest repetition is not met by noise.
constexpr double kBeyondNoise = 2;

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

Figures times_of(const Case& a_case) {
  Figures figures;
  const std::vector<const Repetition*> counted = a_case.counted();
  for (const Repetition* each : counted) {
    figures.values.push_back(
        {each->seconds, io::saturated(each->round.value_or(0)), !each->has_ended});
  }
  // The rounds of a file that was edited, or joined to another, may not go with its times.
  const bool ascend = std::ranges::adjacent_find(figures.values, std::greater_equal(),
                                                 &Figures::Value::round) == figures.values.end();
  if (ascend && !counted.empty() && counted.front()->group && counted.front()->round) {
    figures.group = io::saturated(*counted.front()->group);
  }
  return figures;
}

Figures times_of(const Case& a_case, workloads::Claim::Measure measure) {
  using enum workloads::Claim::Measure;
  Figures figures = times_of(a_case);
  if (measure == kTime) return figures;
  figures.values.clear();
  for (const Repetition* each : a_case.counted()) {
    if (!each->has_ended) continue;
    const double finish = each->finish_seconds.empty() ? each->seconds : each->finish_seconds[0];
    const double seconds = measure == kCpu ? each->cpu_seconds.value_or(0) : finish;
    if (seconds == 0) return {};
    figures.values.push_back({seconds, io::saturated(each->round.value_or(0))});
  }
  return figures;
}

bool outlasts(const Case& stopped, const Case& timed, double factor) {
  const Figures bounds = times_of(stopped);
  const Figures times = times_of(timed).scaled(factor);
  if (!bounds.values.empty() && judge(bounds, times).difference == Difference::kSlower) return true;
  return stopped.time_limit_seconds > kBeyondNoise * factor * std::ranges::max(timed.seconds());
}

bool answers_agree(const Case& a, const Case& b) {
  const Repetition& one = a.repetitions.front();
  const Repetition& other = b.repetitions.front();
  return one.rows_out == other.rows_out &&
         (one.checksum.empty() || other.checksum.empty() || one.checksum == other.checksum);
}

bool comparable(const Case* a, const Case* b) {
  const auto shows_device = [](const Case* each) {
    return each != nullptr && each->timed() && !each->hides_device() && !each->seeks_least_memory();
  };
  return shows_device(a) && shows_device(b) && a->first().input_bytes == b->first().input_bytes &&
         a->first().rows_out == b->first().rows_out;
}

bool took_turns(const Run& a, const Run& b) {
  return !a.alternated.empty() && a.alternated == b.alternated && a.date == b.date &&
         a.label != b.label;
}

std::optional<Ratio> judge_across(const Run& run, const Case* a_case, const Run& other_run,
                                  const Case* other) {
  const bool one_device = run.label == other_run.label && run.machine == other_run.machine;
  const bool one_slowed =
      (run.state == DeviceState::kSustained) != (other_run.state == DeviceState::kSustained);
  if (!comparable(a_case, other) || (one_device && one_slowed)) return std::nullopt;
  Figures figures = times_of(*a_case);
  if (!took_turns(run, other_run) || run.state != other_run.state) figures.group.reset();
  return judge(figures, times_of(*other));
}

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
