// A comparison as JSON: the output of `compare --format json`, and the data of the report.
#pragma once

#include <string>

#include <nlohmann/json_fwd.hpp>

#include "bench/summary/comparison.h"

namespace joinbench::bench {

// docs/comparing.md describes it.
nlohmann::ordered_json export_comparison(const Comparison& comparison);

}  // namespace joinbench::bench
