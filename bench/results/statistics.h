// What is said of a list of figures.
#pragma once

#include <optional>
#include <vector>

namespace joinbench::bench {

struct Interval {
  double low;
  double high;
  double confidence;
};

// `values` is not empty.
double median(std::vector<double> values);

// An interval for the median between two of the values, which assumes no distribution. It is the
// narrowest with 95% confidence or, below six values, their whole range: 75% for three. Absent for
// one value.
std::optional<Interval> median_interval(std::vector<double> values);

double mean(const std::vector<double>& values);
// Of at least two.
double standard_deviation(const std::vector<double>& values);

}  // namespace joinbench::bench
