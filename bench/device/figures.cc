#include "bench/device/figures.h"

#include <algorithm>

namespace joinbench::bench {
namespace {

using namespace loads;

// Half a turn at 15,000 rpm takes 2 ms.
constexpr double kLeastSeekSeconds = 1e-3;
// A quota gives the same rate to unlike loads far more exactly than a medium or a link does.
constexpr double kQuotaTolerance = 0.03;
// Yet a local SSD's rates can agree by chance, or because its link limits them all. It answers a
// lone read in less than this, and a volume across a network does not.
constexpr double kLocalFlashSeconds = 0.2e-3;

class Rates {
 public:
  Rates(const std::vector<Point>& points, bool has_depth)
      : points_(points), has_depth_(has_depth) {}

  const Point* find(Load load) const {
    if (!has_depth_) load.depth = 1;
    const auto point = std::ranges::find(points_, load, &Point::load);
    return point == points_.end() ? nullptr : &*point;
  }

  std::optional<double> requests_per_second(const Load& load) const {
    const Point* point = find(load);
    return point != nullptr ? std::optional(point->requests_per_second) : std::nullopt;
  }

  std::optional<double> bytes_per_second(const Load& load) const {
    const Point* point = find(load);
    return point != nullptr ? std::optional(point->bytes_per_second()) : std::nullopt;
  }

  // The highest of the loads' requests a second, if all were measured and are within `tolerance`.
  std::optional<double> common_rate(std::initializer_list<Load> loads, double tolerance) const {
    std::vector<double> rates;
    for (const Load& load : loads) {
      const Point* point = find(load);
      // Rates that the processor decided are alike too.
      if (point == nullptr || point->cpu_seconds_per_request * point->requests_per_second > 0.5) {
        return std::nullopt;
      }
      rates.push_back(point->requests_per_second);
    }
    const auto [low, high] = std::minmax_element(rates.begin(), rates.end());
    return *low >= (1 - tolerance) * *high ? std::optional(*high) : std::nullopt;
  }

 private:
  const std::vector<Point>& points_;
  bool has_depth_;
};

// A disk that does not read ahead loses a turn on each lone request, in sequence too. But it
// streams when they are queued, while its one arm gains little from a queue of random ones.
bool streams_only_at_depth(const Rates& rates) {
  const double lone = *rates.requests_per_second(kRandomRead);
  const auto shallow = rates.requests_per_second(kShallowRandomRead);
  const auto streaming = rates.requests_per_second(kDeepSequentialRead);
  return 1 / lone > kLeastSeekSeconds && shallow && *shallow < 2.5 * lone && streaming &&
         *streaming > 3 * *rates.requests_per_second(kDeepRandomRead);
}

// With no queue to try, such a disk still shows its rotation: random reads wait for any part of a
// turn, and those in sequence always for a whole one.
bool shows_rotation(const Rates& rates) {
  const auto spread_seconds = [&](const Load& load) {
    const Percentiles& latency = *rates.find(load)->latency_seconds;
    return latency.p95 - latency.p50;
  };
  return spread_seconds(kRandomRead) > kLeastSeekSeconds + 2 * spread_seconds(kSmallSequentialRead);
}

// Amazon's hard-disk volumes charge a jump as a MiB. That is slow like a seek, but a whole MiB
// comes with it for nothing, which no arm can give.
bool charges_for_jumps(const Rates& rates) {
  return rates.common_rate({kDeepRandomRead, kLargeRandomRead, kSequentialRead}, 0.15).has_value();
}

}  // namespace

io::DeviceProfile figures_from(const std::vector<Point>& points, bool has_depth,
                               bool is_disturbed) {
  const Rates rates(points, has_depth);
  io::DeviceProfile device{
      .sequential_read_bytes_per_second = rates.bytes_per_second(kSequentialRead).value(),
      .sequential_write_bytes_per_second = rates.bytes_per_second(kSequentialWrite).value(),
      .random_read_seconds = 1 / rates.requests_per_second(kRandomRead).value(),
      .random_write_seconds = 1 / rates.requests_per_second(kRandomWrite).value(),
      .sequential_read_seconds = 1 / rates.requests_per_second(kSmallSequentialRead).value(),
      .random_reads_per_second = rates.requests_per_second(kDeepRandomRead).value(),
      .large_random_read_bytes_per_second = rates.bytes_per_second(kLargeRandomRead),
      .interleaved_read_bytes_per_second = rates.bytes_per_second(kInterleavedRead),
      .interleaved_write_bytes_per_second = rates.bytes_per_second(kInterleavedWrite),
      .mixed_bytes_per_second = rates.bytes_per_second(kReadAndWrite)};
  if (const auto near = rates.requests_per_second(kNearRead)) device.near_read_seconds = 1 / *near;

  const bool has_arm = is_seek_bound(device.random_read_seconds, device.sequential_read_seconds) ||
                       (has_depth ? streams_only_at_depth(rates) : shows_rotation(rates));
  // Others' traffic can hold up a few reads for so long that the mean is an arm's, but the median
  // of an arm is never that of flash.
  const std::optional<Percentiles>& latency = rates.find(kRandomRead)->latency_seconds;
  const bool is_mostly_fast = is_disturbed && latency && latency->p50 < kLeastSeekSeconds;
  const bool charges = charges_for_jumps(rates);
  device.seek_bound = has_arm && !charges && !is_mostly_fast;
  if (!has_depth) return device;

  device.random_reads_per_second_at_depth_4 = rates.requests_per_second(kShallowRandomRead);
  device.random_writes_per_second = rates.requests_per_second(kDeepRandomWrite);
  if (device.seek_bound || device.random_read_seconds < kLocalFlashSeconds) return device;
  if (!charges) {
    // Were latency the limit, the rate would have grown eightfold from depth 4.
    const auto rate = rates.common_rate({kDeepRandomRead, kDeepRandomWrite}, kQuotaTolerance);
    const auto shallow = device.random_reads_per_second_at_depth_4;
    if (rate && shallow && *rate < 7 * *shallow) device.max_requests_per_second = rate;
  }
  // Reads and writes share a quota, so together they get no more.
  if (const auto rate = rates.common_rate(
          {kSequentialRead, kSequentialWrite, kLargeRandomRead, kReadAndWrite}, kQuotaTolerance)) {
    device.max_bytes_per_second = *rate * kLarge;
  }
  return device;
}

// A disk across a network can be as slow, but is then nearly as slow in sequence.
bool is_seek_bound(double random_read_seconds, double sequential_read_seconds) {
  return random_read_seconds - sequential_read_seconds > kLeastSeekSeconds &&
         random_read_seconds > 3 * sequential_read_seconds;
}

}  // namespace joinbench::bench
