// The figures of a case that claims and their premises rest on, all from its first repetition.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "bench/results/run.h"

namespace joinbench::bench {

// `measure` is a count, and the case is timed.
double pages_of(const Case& a_case, workloads::Claim::Measure measure);

// Every number of the case's entry and of its details, by its key.
std::map<std::string, double> recorded_figures(const Case& a_case);

// `random_page_cost`, or one of those. Absent if not recorded.
std::optional<double> premise_figure(const Run& run, const Case& a_case, const std::string& name);

}  // namespace joinbench::bench
