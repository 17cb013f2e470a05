// The report: one HTML page that needs no other file and no network.
//
// Verdicts are worked out by the code that `compare` uses. The scripts in page/ line them up
// and draw them.
#pragma once

#include <span>
#include <string>

#include "bench/results/run.h"

namespace joinbench::bench {

std::string report_page(std::span<const Run> runs);

}  // namespace joinbench::bench
