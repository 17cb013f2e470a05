// The words for a verdict or a time that every view uses.
#pragma once

#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "bench/summary/comparison.h"

namespace joinbench::bench {

// "jm2 wins by 1.25×", "jm1 and jm2 are level, within 5%"...
std::string describe(const Verdict& verdict, std::span<const std::string> names);

// "winner", "level", "undecided" or "led once"; empty unless the contender is a leader.
std::string standing_in(const Race& race, size_t contender);

// ", within 8% of each other"; empty if the leaders could be far apart.
std::string closeness(const Verdict& verdict);
// Leaders that are known to be close are an answer, and those that could be far apart are none.
bool is_wide_open(const Verdict& verdict);

// "nested", "sort", "hash" or "index"; empty for an algorithm that this program lacks.
std::string family_of(const Case& a_case);

// "1.04", "1.2", "37"
std::string format_factor(double ratio);
// "1.25 s", or "over 1.25 s" if half the repetitions met the time limit. The case is timed.
std::string format_median(const Case& a_case);
// "1.10 s to 1.42 s": the median's 95% interval, or below six times their range. Empty for one.
std::string format_spread(const std::vector<double>& seconds);

// These two give a table's cell, and add the notes that explain it.
std::string marks_of(const Run& run, const Case& a_case, std::set<std::string>& notes);
std::string why_untimed(const Case& a_case, std::set<std::string>& notes);

// Of a join's requests, by address where that is known. Absent if it made none.
struct RequestShares {
  double sequential;
  double skip;
  double random;
};
std::optional<RequestShares> request_shares(const Repetition& each);

}  // namespace joinbench::bench
