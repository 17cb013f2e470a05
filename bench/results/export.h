// A comparison as JSON: the output of `compare --format json`, and the data of the report.
#pragma once

#include <string>

#include <nlohmann/json_fwd.hpp>

#include "bench/results/comparison.h"

namespace joinbench::bench {

// docs/comparing.md describes it.
nlohmann::ordered_json export_comparison(const Comparison& comparison);

// A case's time against the same case's in the first run, if they are comparable.
struct Ratio {
  double value;
  Difference difference;
};
std::optional<Ratio> ratio_to_first(const Setting& setting, size_t run, size_t contender);

}  // namespace joinbench::bench
