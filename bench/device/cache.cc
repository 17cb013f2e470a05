#include "bench/device/cache.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <span>

#include "bench/results/statistics.h"
#include "io/units.h"

namespace joinbench::bench {
namespace {

using io::kAlignment;
using io::kMiB;

constexpr size_t kSamples = 7;
constexpr uint64_t kResolutionBytes = 8 * kMiB;  // more than a drive reads ahead
// A smaller gain than either could be the scheduler's noise, and would not mislead much.
constexpr double kLeastSpeedUp = 3;
constexpr double kLeastGainSeconds = 100e-6;

class Sampler {
 public:
  explicit Sampler(TimedFile& file) : file_(file) {}

  // Sample number `i` of the `bytes` before `end`. They go backwards, against any read-ahead.
  double read_seconds(uint64_t end, uint64_t bytes, size_t i) {
    const uint64_t blocks = bytes / kSamples / kAlignment;
    const uint64_t offset = end - (i * blocks + 1 + random_() % blocks) * kAlignment;
    const double started = file_.now_seconds();
    file_.start(0, io::Op::kRead, offset, kAlignment);
    file_.wait(slots_);
    return file_.now_seconds() - started;
  }

  double median_seconds(uint64_t end, uint64_t bytes) {
    std::vector<double> seconds(kSamples);
    for (size_t i = 0; i < kSamples; ++i) {
      seconds[i] = read_seconds(end, bytes, i);
    }
    return median(seconds);
  }

 private:
  TimedFile& file_;
  std::mt19937_64 random_;
  std::vector<size_t> slots_;
};

}  // namespace

CacheSearch search_for_cache(TimedFile& file, uint64_t file_bytes) {
  Sampler sampler(file);
  // In turn, so that both meet the same noise, and the head is never near the young ones.
  const uint64_t oldest_bytes = file_bytes / 8;
  std::vector<double> old_seconds;
  std::vector<double> young_seconds;
  for (size_t i = 0; i < kSamples; ++i) {
    old_seconds.push_back(sampler.read_seconds(oldest_bytes, oldest_bytes, i));
    young_seconds.push_back(sampler.read_seconds(file_bytes, kMiB, i));
  }
  const double miss_seconds = median(old_seconds);
  const double hit_seconds = median(young_seconds);
  if (miss_seconds < std::max(kLeastSpeedUp * hit_seconds, hit_seconds + kLeastGainSeconds)) {
    return {0, miss_seconds};
  }

  const double threshold_seconds = std::sqrt(hit_seconds * miss_seconds);
  uint64_t held_bytes = 0;
  uint64_t lost_bytes = file_bytes;
  while (lost_bytes - held_bytes > std::max(kResolutionBytes, lost_bytes / 16)) {
    const uint64_t age_bytes = io::round_down((held_bytes + lost_bytes) / 2, kMiB);
    const double seconds = sampler.median_seconds(file_bytes - age_bytes, kResolutionBytes / 2);
    (seconds < threshold_seconds ? held_bytes : lost_bytes) = age_bytes;
  }
  return {lost_bytes, miss_seconds};
}

void Recency::touch(uint64_t offset, size_t bytes) {
  if (offset + bytes > file_bytes()) ticks_.resize((offset + bytes) / kAlignment);
  std::fill_n(&ticks_[offset / kAlignment], bytes / kAlignment, touched_bytes_ / kMiB);
  touched_bytes_ += bytes;
}

uint64_t Recency::file_bytes() const { return ticks_.size() * kAlignment; }

// A block that was touched twice takes up room once, so blocks are counted and not traffic.
void Recency::assume_cache(uint64_t bytes) {
  std::vector<uint32_t> blocks_by_tick(touched_bytes_ / kMiB + 1);
  for (const uint32_t tick : ticks_) {
    ++blocks_by_tick[tick];
  }
  first_warm_tick_ = blocks_by_tick.size();
  for (uint64_t warm_bytes = 0; warm_bytes < bytes && first_warm_tick_ > 0;) {
    warm_bytes += uint64_t{blocks_by_tick[--first_warm_tick_]} * kAlignment;
  }
}

bool Recency::is_cold(uint64_t offset, size_t bytes) const {
  const auto ticks = std::span(ticks_).subspan(offset / kAlignment, bytes / kAlignment);
  const size_t warm = std::count_if(ticks.begin(), ticks.end(),
                                    [&](uint32_t tick) { return tick >= first_warm_tick_; });
  return warm <= ticks.size() / 8;
}

uint64_t Recency::coldest_range(uint64_t bytes) const {
  constexpr size_t kBlocks = kMiB / kAlignment;
  constexpr uint64_t kWarm = uint64_t{1} << 40;  // outweighs the ticks of any range
  std::vector<uint64_t> warmth_before = {0};     // of all that comes before each MiB
  for (uint64_t offset = 0; offset + kMiB <= file_bytes(); offset += kMiB) {
    const auto ticks = std::span(ticks_).subspan(offset / kAlignment, kBlocks);
    const uint64_t mean_tick = std::accumulate(ticks.begin(), ticks.end(), uint64_t{0}) / kBlocks;
    warmth_before.push_back(warmth_before.back() + (is_cold(offset, kMiB) ? mean_tick : kWarm));
  }
  const size_t length = bytes / kMiB;
  const auto warmth = [&](size_t at) { return warmth_before[at + length] - warmth_before[at]; };
  size_t best = 0;
  for (size_t at = 1; at + length < warmth_before.size(); ++at) {
    if (warmth(at) < warmth(best)) best = at;
  }
  return best * kMiB;
}

}  // namespace joinbench::bench
