#include "bench/summary/ratio.h"

#include <algorithm>
#include <functional>

namespace joinbench::bench {
namespace {

// A time limit of this many times a rival's slowest repetition is not met by noise.
constexpr double kBeyondNoise = 2;

size_t whole(std::optional<double> value) {
  return static_cast<size_t>(std::min(value.value_or(0), 0x1p53));
}

}  // namespace

Figures times_of(const Case& a_case) {
  Figures figures;
  const std::vector<const Repetition*> counted = a_case.counted();
  for (const Repetition* each : counted) {
    figures.values.push_back({each->seconds, whole(each->round), !each->has_ended});
  }
  // The rounds of a file that was edited, or joined to another, may not go with its times.
  const bool ascend = std::ranges::adjacent_find(figures.values, std::greater_equal(),
                                                 &Figures::Value::round) == figures.values.end();
  if (ascend && !counted.empty() && counted.front()->group && counted.front()->round) {
    figures.group = whole(counted.front()->group);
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
    figures.values.push_back({seconds, whole(each->round)});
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

}  // namespace joinbench::bench
