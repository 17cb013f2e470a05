// The forms in which `compare` writes its comparisons.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "bench/summary/comparison.h"

namespace joinbench::bench {

struct Terminal {
  bool verbose = false;  // with every figure of each case, and the claims' workings
  bool in_colour = false;
};

// For `run`, which has said what ran where: the tables, and what they come to.
std::string comparison_as_text(const Comparison& comparison, Terminal terminal);

std::string comparisons_as_text(std::span<const Comparison> comparisons, Terminal terminal);
std::string comparisons_as_markdown(std::span<const Comparison> comparisons);
// One row for each case and run.
std::string comparisons_as_csv(std::span<const Comparison> comparisons);

// "Next: joinbench report 'a b.json' ...", ready to paste into a shell.
std::string suggest_report(std::span<const std::string> paths);

}  // namespace joinbench::bench
