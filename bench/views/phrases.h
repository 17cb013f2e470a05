// The words for a verdict or a ratio that every view uses.
#pragma once

#include <span>
#include <string>

#include "bench/summary/recommendation.h"

namespace joinbench::bench {

// A contender's name, without its algorithm where the experiment has no other.
std::string short_name(const Experiment& experiment, const Contender& contender);

// Only what tells the setting from the others of its experiment: "left.rows 300".
std::string short_label(const Experiment& experiment, const Setting& setting);

// "a", "a or b", "a, b, c or 4 others", with `conjunction` for "or".
std::string name_some(std::span<const std::string> names, std::string_view conjunction);

// "jm2 wins by 1.25×", "jm1 and jm2 are level, within 5%"...
std::string describe(const Verdict& verdict, const Experiment& experiment);

// ", within 8% of each other", for the most that they can differ by.
std::string closeness(double bound);

// "1.04", "1.2", "37"
std::string format_factor(double ratio);
// "1.2 to 1.5", or one figure if both ends look alike.
std::string format_range(Range range);

}  // namespace joinbench::bench
