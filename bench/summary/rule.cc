// For any supposed ratio, the rule bets on each round that the supposition is wrong. If it is right
// the bets are fair, and by Ville's inequality they ever multiply their stake by K with a chance of
// at most 1 / K. A ratio is excluded once they have. The stake is spread over two kinds of bet:
//
// - On the mean, with the t-test's martingale of Wang and Ramdas, "Anytime-valid t-tests and
//   confidence sequences for Gaussian means with unknown variance" (arXiv:2310.03722). For n values
//   with sum S and sum of squares V it is sqrt(c / (n + c)) (1 - S² / ((n + c) V))^(-n / 2). It
//   ends a race on a steady disk in three rounds.
// - On who wins each round, which needs no normal distribution and is not upset by a stall.
#include "bench/summary/rule.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <span>

#include "io/error.h"
#include "workloads/mapped.h"

namespace joinbench::bench {
namespace {

// K for each contender. Either direction takes half the chance, so the best contender of a setting
// loses its bets to one of its rivals with a chance of under one in thirty.
constexpr double kGainPerContender = 15;
// The c of a bet on a difference of about 30 standard deviations, and of one on about 2.
constexpr std::array kPrecisions = {0.001, 0.25};
// The shares of the stake that are put on a round's winner.
constexpr std::array kStakes = {0.9, 0.5, -0.5, -0.9};
// Of a logarithm. Rounds that agree more closely than the spindle's do so by luck.
constexpr double kLeastDeviation = 0.003;
// No bet can win much in a few rounds. So a case that lost every one is also out if it lost by this
// much, to the power of 1 / (rounds - 1): by 2.25 in each of two rounds, or by 1.5 in each of
// three.
constexpr double kKnockOut = 2.25;
// Far less will do if it is so many times the range of its ratios: 1.4 in two, and 1.09 in three.
constexpr double kSteadyKnockOut = 1.4;
constexpr double kRanges = 5;
// Repetitions that follow each other share the device's drift. Unless pairing cancels that, they
// count as at most this many stretches.
constexpr size_t kMostUnpaired = 5;

using Values = std::span<const Figures::Value>;

// A round in which the shorter time is only a lower bound does not say who won it.
void add_round(std::vector<double>& logs, const Figures::Value& a, const Figures::Value& b) {
  if ((a.is_lower_bound && a.value <= b.value) || (b.is_lower_bound && b.value <= a.value)) return;
  logs.push_back(std::log(a.value / b.value));
}

// Empty unless the two shared at least half the rounds of the one that had fewer.
std::vector<double> paired_logs(const Figures& a, const Figures& b) {
  if (!a.group || a.group != b.group) return {};
  std::vector<double> logs;
  for (const Figures::Value& own : a.values) {
    const auto other = std::ranges::lower_bound(b.values, own.round, {}, &Figures::Value::round);
    if (other != b.values.end() && other->round == own.round) add_round(logs, own, *other);
  }
  if (logs.size() < 2 || 2 * logs.size() < std::min(a.values.size(), b.values.size())) return {};
  return logs;
}

double median_of(Values values) {
  return median(workloads::mapped(values, &Figures::Value::value));
}

// In the rounds that `other` ran too.
double median_beside(const Figures& own, const Figures& other) {
  std::vector<Figures::Value> shared = own.values;
  std::erase_if(shared, [&](const Figures::Value& each) {
    return !std::ranges::binary_search(other.values, each.round, {}, &Figures::Value::round);
  });
  return median_of(shared);
}

// Whether the median is itself only a lower bound.
bool is_open_ended(Values values) {
  const size_t bounds = std::ranges::count(values, true, &Figures::Value::is_lower_bound);
  return 2 * bounds >= values.size();
}

// The first stretch of one meets the last of the other, so that like drifts do not cancel.
std::vector<double> unpaired_logs(const Figures& a, const Figures& b) {
  const size_t count = std::min({a.values.size(), b.values.size(), kMostUnpaired});
  const auto stretch = [&](Values all, size_t i) {
    const size_t begin = i * all.size() / count;
    const Values part = all.subspan(begin, (i + 1) * all.size() / count - begin);
    return Figures::Value{.value = median_of(part), .is_lower_bound = is_open_ended(part)};
  };
  std::vector<double> logs;
  for (size_t i = 0; i < count; ++i) {
    add_round(logs, stretch(a.values, i), stretch(b.values, count - 1 - i));
  }
  return logs;
}

// What the bets against a supposed logarithm of the ratio have made of a stake of one.
class Bets {
 public:
  explicit Bets(std::vector<double> logs) : logs_(std::move(logs)) {
    std::ranges::sort(logs_);
    mean_ = std::accumulate(logs_.begin(), logs_.end(), 0.0) / count();
    for (const double each : logs_) {
      squares_ += (each - mean_) * (each - mean_);
    }
    squares_ = std::max(squares_, (count() - 1) * kLeastDeviation * kLeastDeviation);
  }

  double gain(double supposed) const {
    const double sum = count() * (mean_ - supposed);
    const double all_squares = squares_ + sum * sum / count();
    double total = 0;
    for (const double c : kPrecisions) {
      total += std::sqrt(c / (count() + c)) *
               std::pow(1 - sum * sum / ((count() + c) * all_squares), -count() / 2);
    }
    const double below = std::ranges::lower_bound(logs_, supposed) - logs_.begin();
    const double above = logs_.end() - std::ranges::upper_bound(logs_, supposed);
    for (const double stake : kStakes) {
      total += std::exp(above * std::log1p(stake) + below * std::log1p(-stake)) / kStakes.size();
    }
    return total / (kPrecisions.size() + 1);
  }

  // The ratio nearest to `centre` that is excluded on one side: 1 for above, or -1.
  double limit(double centre, double side, double needed_gain) const {
    constexpr int kHalvings = 16;
    const double nearest = side > 0 ? logs_.back() : logs_.front();
    const double further = count() - 1;
    const double steady_lead = std::max(std::log(kSteadyKnockOut) / (further * further),
                                        kRanges * (logs_.back() - logs_.front()));
    const double knocked_out =
        nearest + side * std::min(std::log(kKnockOut) / further, steady_lead);
    double inside = 0;
    double outside = std::abs(knocked_out - centre);
    for (int i = 0; i < kHalvings; ++i) {
      const double middle = (inside + outside) / 2;
      (gain(centre + side * middle) >= needed_gain ? outside : inside) = middle;
    }
    return std::exp(centre + side * outside);
  }

 private:
  double count() const { return static_cast<double>(logs_.size()); }

  std::vector<double> logs_;
  double mean_ = 0;
  double squares_ = 0;  // about the mean
};

Difference difference_of(const Ratio& ratio) {
  if (ratio.high <= 1 + kLevelWithin && ratio.low >= 1 / (1 + kLevelWithin)) {
    return Difference::kLevel;
  }
  if (ratio.high < 1 && ratio.value < 1 / (1 + kSmallestDifference)) return Difference::kFaster;
  if (ratio.low > 1 && ratio.value > 1 + kSmallestDifference) return Difference::kSlower;
  return Difference::kUndecided;
}

}  // namespace

Figures Figures::scaled(double factor) const {
  Figures figures = *this;
  for (Value& each : figures.values) {
    each.value *= factor;
  }
  return figures;
}

double Figures::median() const { return median_of(values); }

std::string difference_name(Difference difference) {
  constexpr std::array kNames = {"faster", "slower", "level", "undecided", "untested"};
  return kNames.at(static_cast<size_t>(difference));
}

Ratio judge(const Figures& a, const Figures& b, size_t contenders) {
  JB_CHECK(!a.values.empty() && !b.values.empty());
  std::vector<double> logs = paired_logs(a, b);
  Ratio ratio{.value = logs.empty() ? a.median() / b.median() : std::exp(median(logs)),
              .high = HUGE_VAL,
              .paired_rounds = logs.size(),
              .median = logs.empty() ? a.median() : median_beside(a, b),
              .other_median = logs.empty() ? b.median() : median_beside(b, a)};
  if (logs.empty()) logs = unpaired_logs(a, b);
  if (logs.size() >= 2) {
    const Bets bets(logs);
    const double needed_gain = kGainPerContender * static_cast<double>(contenders);
    if (!is_open_ended(b.values)) ratio.low = bets.limit(median(logs), -1, needed_gain);
    if (!is_open_ended(a.values)) ratio.high = bets.limit(median(logs), 1, needed_gain);
    // A rare time-out is a lost round, but leaves no limit on how much slower its case may be.
    const auto was_stopped = [](Values all) {
      return std::ranges::any_of(all, &Figures::Value::is_lower_bound);
    };
    if (was_stopped(a.values) && ratio.high >= 1) ratio.high = HUGE_VAL;
    if (was_stopped(b.values) && ratio.low <= 1) ratio.low = 0;
  } else if (std::min(a.values.size(), b.values.size()) < 2) {
    return ratio;
  }
  ratio.difference = difference_of(ratio);
  return ratio;
}

std::optional<double> typical_gap(const Figures& a, const Figures& b) {
  std::vector<double> gaps = paired_logs(a, b);
  if (gaps.empty()) return std::nullopt;
  for (double& gap : gaps) {
    gap = std::expm1(std::abs(gap));
  }
  return median(gaps);
}

}  // namespace joinbench::bench
