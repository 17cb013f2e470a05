// What a run is made on, as its result describes it.
#pragma once

#include <string>

#include "bench/results/run.h"
#include "bench/run/site.h"

namespace joinbench::bench {

Context describe_context(const Site& site, const std::string& machine_name,
                         const std::string& date);

}  // namespace joinbench::bench
