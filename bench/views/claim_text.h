// Judged claims for people to read, and for scripts.
#pragma once

#include <optional>
#include <span>
#include <string>

#include <nlohmann/json_fwd.hpp>

#include "bench/summary/summary.h"
#include "bench/views/document.h"

namespace joinbench::bench {

// "3 held, 1 not shown", in one run or else in all.
std::string tally_of_claims(const Summary& summary, std::optional<size_t> run = {});

// Each claim, with every figure for and against it.
void add_claims(Document& document, const Summary& summary);

// A row for each claim of the named experiments, or else of all, with its verdict and its ratios
// in each run. "today:2" names only the second claim of `today`. A tally of all claims ends it.
TextTable verdicts_table(const Summary& summary, std::span<const std::string> experiments = {});

// A run's title, which says "measured" if it does not say "emulated".
std::string device_of(const Run& run);

// `claims` of `compare --format json`.
nlohmann::ordered_json export_claims(const Summary& summary);

}  // namespace joinbench::bench
