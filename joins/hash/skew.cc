#include "joins/hash/skew.h"

#include <algorithm>
#include <cmath>

namespace joinbench::joins {

Skew Skew::of_zipf(double exponent, double keys, double rows) {
  // The weight of the ranks up to `rank`, as an integral.
  const auto weight = [&](double rank) {
    const double power = 1 - exponent;
    if (std::abs(power) < 1e-6) return std::log((rank + 0.5) / 0.5);
    return (std::pow(rank + 0.5, power) - std::pow(0.5, power)) / power;
  };
  // A sample misranks keys, so those that it picks do the work of fewer. It finds none of those
  // that it is not expected to meet.
  constexpr double kWellRanked = 0.6;
  const double sampled_rows = std::min<double>(kMostSampledShare * rows, kMostSampledRows);
  Skew skew;
  for (size_t from = 0, to = 1; to <= kMostHotKeys; from = to, to *= 2) {
    const double last = kWellRanked * static_cast<double>(to);
    const double share = (weight(last) - weight(kWellRanked * from)) / weight(keys);
    const auto more_keys = static_cast<double>(to - from);
    if (last > keys || share * sampled_rows < more_keys / 4 || share < 2 * more_keys / keys) break;
    skew.add(more_keys, share);
  }
  return skew;
}

void Skew::add(double keys, double share) {
  if (keys > 0) totals_.emplace_back(totals_.back().first + keys, totals_.back().second + share);
}

double Skew::share_of(double keys) const {
  const auto above = std::ranges::upper_bound(totals_, keys, {}, &std::pair<double, double>::first);
  if (above == totals_.end()) return totals_.back().second;
  const auto [fewer_keys, less] = *(above - 1);
  return less + (above->second - less) * (keys - fewer_keys) / (above->first - fewer_keys);
}

double Skew::gain_over_chance(double keys, double all_keys) const {
  return share_of(keys) - std::min(keys, totals_.back().first) / all_keys;
}

}  // namespace joinbench::joins
