// The forms in which `compare` writes its comparisons.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "bench/results/comparison.h"

namespace joinbench::bench {

std::string comparisons_as_text(std::span<const Comparison> comparisons);
std::string comparisons_as_markdown(std::span<const Comparison> comparisons);
// One row for each case and run.
std::string comparisons_as_csv(std::span<const Comparison> comparisons);

// The end of the text: the verdicts of the claims, and the conclusion.
std::string ending_as_text(const Comparison& comparison);

// "winner", "level", "undecided" or "led once"; empty unless the contender is a leader.
std::string standing_in(const Race& race, size_t contender);
// "±3%": from the median to the far end of its interval. Empty for a single time.
std::string format_reach(const std::vector<double>& seconds);
// "Next: joinbench report 'a b.json' ...", ready to paste into a shell.
std::string suggest_report(std::span<const std::string> paths);

}  // namespace joinbench::bench
