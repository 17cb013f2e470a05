// The one rule by which a difference in time is believed. docs/method.md explains it.
//
// It puts a confidence sequence around the ratio of two cases: an interval that holds after every
// round at once, so a run may stop as soon as it likes what it sees. It works on logarithms, since
// a disturbance stretches a time rather than adds to it.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "bench/results/statistics.h"

namespace joinbench::bench {

// Two cases are level if they are shown to be within this share of each other.
inline constexpr double kLevelWithin = 0.05;
// Smaller differences are not believed however steady the repetitions are: the next process, with
// its files laid out elsewhere, moves a time by about this much.
inline constexpr double kSmallestDifference = 0.03;

// The repetitions of one case, in any measure that is above zero.
struct Figures {
  struct Value {
    double value;
    size_t round = 0;
    bool is_lower_bound = false;  // the join was stopped at its time limit
  };

  std::vector<Value> values;
  // Cases of one group ran in the same rounds, which ascend. Without a group nothing is paired.
  std::optional<size_t> group = {};

  Figures scaled(double factor) const;
  double median() const;
};

enum class Difference {
  kFaster,
  kSlower,
  kLevel,      // shown to be within kLevelWithin
  kUndecided,  // more repetitions might show any of those
  kUnknown,    // a single repetition
};

// "faster", "slower", "level", "undecided", "untested"
std::string difference_name(Difference difference);

// Of one case to another.
struct Ratio {
  Difference difference = Difference::kUnknown;
  double value = 1;
  // What the rule has not excluded, which may reach from zero to infinity.
  double low = 0;
  double high = 0;
  size_t paired_rounds = 0;  // zero if the cases did not run side by side
  // The two medians in those rounds, or else in all. A case that was out early may have missed a
  // change in the device's speed, so only these can stand beside the ratio.
  double median = 0;
  double other_median = 0;

  bool is_decided() const { return difference < Difference::kUndecided; }
};

// How `a` stands to `b`. Each has a value. The more contenders a race has, the more evidence it
// takes to put one of them out.
Ratio judge(const Figures& a, const Figures& b, size_t contenders = 2);

// The median share by which the two differed within a round. Absent unless they can be paired.
std::optional<double> typical_gap(const Figures& a, const Figures& b);

}  // namespace joinbench::bench
