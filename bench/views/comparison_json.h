// A summary as JSON: the output of `compare --format json`, and the data of the report.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "bench/summary/summary.h"

namespace joinbench::bench {

// docs/comparing.md describes it.
nlohmann::ordered_json export_summary(const Summary& summary);

}  // namespace joinbench::bench
