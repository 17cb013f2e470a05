// Judged claims for people to read, with every figure for and against. Each text is empty if there
// are no claims, and otherwise ends in a blank line. The caller gives it a heading.
#pragma once

#include <string>

#include <nlohmann/json_fwd.hpp>

#include "bench/summary/comparison.h"

namespace joinbench::bench {

// For a terminal.
std::string claims_text(const Comparison& comparison);

// For each claim, a table with a row for each pair in each run.
std::string claims_markdown(const Comparison& comparison);

// One Markdown table of the verdicts alone.
std::string verdicts_markdown(const Comparison& comparison);

// `claims` of `compare --format json`.
nlohmann::ordered_json export_claims(const Comparison& comparison);

}  // namespace joinbench::bench
