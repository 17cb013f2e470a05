#include "bench/results/statistics.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "io/error.h"

namespace joinbench::bench {
namespace {

constexpr double kSignificance = 0.05;

// P(|T| < sqrt(degrees) tan(angle)), a finite sum: Abramowitz and Stegun, 26.7.3 and 26.7.4.
double student_centre(double angle, size_t degrees) {
  const bool odd = degrees % 2 == 1;
  const double cosine = std::cos(angle);
  double term = odd ? cosine : 1;
  double sum = 0;
  for (size_t power = odd ? 1 : 0; power + 2 <= degrees; power += 2) {
    sum += term;
    term *= cosine * cosine * static_cast<double>(power + 1) / static_cast<double>(power + 2);
  }
  sum *= std::sin(angle);
  return odd ? 2 * (angle + sum) * std::numbers::inv_pi : sum;
}

// The chance of exactly `heads` in `tosses` of a fair coin.
double binomial(double tosses, double heads) {
  return std::exp(std::lgamma(tosses + 1) - std::lgamma(heads + 1) -
                  std::lgamma(tosses - heads + 1) - tosses * std::numbers::ln2);
}

}  // namespace

double median(std::vector<double> values) {
  JB_CHECK(!values.empty());
  std::sort(values.begin(), values.end());
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

std::optional<Interval> median_interval(std::vector<double> values) {
  if (values.size() < 2) return std::nullopt;
  std::sort(values.begin(), values.end());
  const auto count = static_cast<double>(values.size());
  size_t dropped = 0;  // at each end
  double miss = 2 * binomial(count, 0);
  while (true) {
    const double next = miss + 2 * binomial(count, static_cast<double>(dropped + 1));
    if (next > kSignificance) break;
    miss = next;
    ++dropped;
  }
  return Interval{values[dropped], values[values.size() - 1 - dropped], 1 - miss};
}

double student_t(double chance, size_t degrees) {
  constexpr int kHalvings = 40;
  JB_CHECK(degrees > 0);
  double low = 0;
  double high = std::numbers::pi / 2;
  for (int i = 0; i < kHalvings; ++i) {
    const double middle = (low + high) / 2;
    (1 - student_centre(middle, degrees) > chance ? low : high) = middle;
  }
  return std::sqrt(static_cast<double>(degrees)) * std::tan(high);
}

}  // namespace joinbench::bench
