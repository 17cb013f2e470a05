// The readings are parted into a fast and a slow class at the rate that sets the two furthest
// apart (Otsu, 1979), if they are far enough apart at all. The slow class is a state of the device
// if its readings also lie together in time.
#include "bench/summary/speed_change.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "bench/results/statistics.h"
#include "workloads/mapped.h"

namespace joinbench::bench {
namespace {

// The classes must also differ by so many times the scatter from one reading to the next. A drive
// that cleans in fits scatters widely, so the second factor is always enough.
constexpr double kLeastScatters = 5;
constexpr double kSureFactor = 3;
// A stretch of readings lasts if it has this many. A slow one must also have gone on for a while,
// and for longer if it is over: a neighbour's burst of I/O is no state of the device.
constexpr size_t kLastingReadings = 3;
constexpr double kLastingSeconds = 2;
constexpr double kPassedSeconds = 30;

struct Stretch {
  size_t begin;
  size_t end;
  bool is_slow;

  size_t size() const { return end - begin; }
};

// The standard deviation of a reading, from neighbours, so that a step does not count.
double scatter_of(const std::vector<double>& logs) {
  constexpr double kMedianStep = 0.954;  // between two normal values, in standard deviations
  std::vector<double> steps;
  for (size_t i = 1; i < logs.size(); ++i) {
    steps.push_back(std::abs(logs[i] - logs[i - 1]));
  }
  return median(steps) / kMedianStep;
}

// The rate below which a reading is slow; zero if there are no two classes.
double dividing_rate(std::span<const Reading> readings) {
  if (readings.size() <= kLastingReadings) return 0;
  std::vector<double> logs = workloads::mapped(
      readings, [](const Reading& each) { return std::log(each.write_bytes_per_second); });
  const double least_gap = std::clamp(kLeastScatters * scatter_of(logs),
                                      std::log(kLeastSpeedChange), std::log(kSureFactor));
  std::ranges::sort(logs);
  const double sum = std::accumulate(logs.begin(), logs.end(), 0.0);
  double slow_sum = 0;
  double best_score = 0;
  double rate = 0;
  for (size_t count = 1; count + kLastingReadings <= logs.size(); ++count) {
    slow_sum += logs[count - 1];
    const auto slow = static_cast<double>(count);
    const auto fast = static_cast<double>(logs.size() - count);
    const double gap = (sum - slow_sum) / fast - slow_sum / slow;
    if (gap < least_gap || slow * fast * gap * gap <= best_score) continue;
    best_score = slow * fast * gap * gap;
    rate = std::exp((logs[count - 1] + logs[count]) / 2);
  }
  return rate;
}

bool lasts(const Stretch& stretch, std::span<const Reading> readings) {
  if (stretch.size() < kLastingReadings) return false;
  const double seconds = readings[stretch.end - 1].seconds - readings[stretch.begin].seconds;
  const bool goes_on = stretch.end + kLastingReadings > readings.size();
  return !stretch.is_slow || seconds >= (goes_on ? kLastingSeconds : kPassedSeconds);
}

// Once the device has been slow, a few fast readings between slow ones are a cache that had drained
// a little, and count as slow.
std::vector<Stretch> stretches_of(std::span<const Reading> readings) {
  const double rate = dividing_rate(readings);
  std::vector<Stretch> stretches;
  for (size_t i = 0; i < readings.size(); ++i) {
    const bool is_slow = readings[i].write_bytes_per_second < rate;
    if (is_slow && stretches.size() > 1 && !stretches.back().is_slow &&
        stretches.back().size() < kLastingReadings &&
        stretches[stretches.size() - 2].size() >= kLastingReadings) {
      stretches.pop_back();
    }
    if (stretches.empty() || stretches.back().is_slow != is_slow) {
      stretches.push_back({i, i, is_slow});
    }
    stretches.back().end = i + 1;
  }
  return stretches;
}

Reading typical(std::span<const Reading> readings, const std::vector<bool>& is_slow, bool slow) {
  std::vector<double> writes;
  std::vector<double> reads;
  for (size_t i = 0; i < readings.size(); ++i) {
    if (is_slow[i] != slow) continue;
    writes.push_back(readings[i].write_bytes_per_second);
    reads.push_back(readings[i].read_bytes_per_second);
  }
  return {.write_bytes_per_second = median(writes), .read_bytes_per_second = median(reads)};
}

DeviceState state_between(const std::vector<bool>& is_slow, double readings_before) {
  const auto last = static_cast<double>(is_slow.size() - 1);
  const bool before = is_slow[static_cast<size_t>(std::clamp(readings_before - 1, 0.0, last))];
  const bool after = is_slow[static_cast<size_t>(std::min(readings_before, last))];
  if (before != after) return DeviceState::kMixed;
  return after ? DeviceState::kSustained : DeviceState::kBurst;
}

std::vector<Reading> of_first_kind(std::span<const Reading> readings) {
  std::vector<Reading> alike;
  for (const Reading& reading : readings) {
    if (reading.gauge_bytes == readings.front().gauge_bytes) alike.push_back(reading);
  }
  return alike;
}

}  // namespace

std::optional<SpeedChange> find_speed_change(std::span<const Reading> all) {
  const std::vector<Reading> readings = of_first_kind(all);
  SpeedChange change;
  std::optional<Stretch> first_slow;
  std::optional<Stretch> first_fast;
  for (const Stretch& stretch : stretches_of(readings)) {
    std::optional<Stretch>& first = stretch.is_slow ? first_slow : first_fast;
    if (!first && lasts(stretch, readings)) first = stretch;
    // A brief slow spell may have been the start of the fall, so the joins beside it are mixed.
    change.is_slow.resize(stretch.end, stretch.is_slow);
  }
  if (!first_slow || !first_fast) return std::nullopt;
  change.fell = first_fast->begin < first_slow->begin;
  const size_t after = std::max(first_fast->begin, first_slow->begin);
  change.written_bytes = (readings[after - 1].written_bytes + readings[after].written_bytes) / 2;
  change.fast = typical(readings, change.is_slow, false);
  change.slow = typical(readings, change.is_slow, true);
  for (size_t i = 1; i < all.size(); ++i) {
    if (all[i].gauge_bytes == all.front().gauge_bytes) continue;
    change.is_slow.insert(change.is_slow.begin() + static_cast<ptrdiff_t>(i),
                          change.is_slow[i - 1]);
  }
  return change;
}

bool is_changing(std::span<const Reading> all) {
  const std::vector<Reading> readings = of_first_kind(all);
  const std::vector<Stretch> stretches = stretches_of(readings);
  if (stretches.size() < 2 || lasts(stretches.back(), readings)) return false;
  // What is new is a slow stretch before any change, or a fast one after it.
  return stretches.back().is_slow != find_speed_change(readings).has_value();
}

void assign_states(Run& run) {
  const std::optional<SpeedChange> change = find_speed_change(run.readings);
  const bool was_soaked = run.soaking && run.soaking->burst_bytes;
  const auto state_at = [&](double readings_before) {
    if (change) return state_between(change->is_slow, readings_before);
    return was_soaked ? DeviceState::kSustained : DeviceState::kSteady;
  };
  for (Case& a_case : run.cases) {
    for (auto* list : {&a_case.repetitions, &a_case.time_outs}) {
      for (Repetition& each : *list) {
        if (each.readings_before) each.device_state = state_at(*each.readings_before);
      }
    }
  }
  run.show_state(state_at(static_cast<double>(run.readings.size())));
}

}  // namespace joinbench::bench
