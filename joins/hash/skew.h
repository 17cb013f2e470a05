// How much of a probe input belongs to its most frequent keys.
#pragma once

#include <cstddef>
#include <utility>
#include <vector>

namespace joinbench::joins {

class Skew {
 public:
  // Of keys that follow Zipf's law, as far as a sample of the input would find the frequent ones.
  static Skew of_zipf(double exponent, double keys, double rows);

  // So many further keys, each less frequent than those before, have this share of the rows.
  void add(double keys, double share);

  // Of the rows, for the `keys` most frequent ones. It is 0 where nothing is known.
  double share_of(double keys) const;
  // The same, less what as many of `all_keys` would have if each were as frequent as the next.
  double gain_over_chance(double keys, double all_keys) const;

 private:
  std::vector<std::pair<double, double>> totals_ = {{0, 0}};  // of keys and shares
};

// The bounds of a sample, and of the hot keys that are kept from it.
inline constexpr double kMostSampledShare = 0.08;
inline constexpr size_t kMostSampledRows = size_t{1} << 20U;
inline constexpr size_t kMostHotKeys = size_t{1} << 18U;

}  // namespace joinbench::joins
