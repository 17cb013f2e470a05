// One run on one screen: for each setting its joins, with a bar, the time, the margin, the spill
// and the share of random requests.
#pragma once

#include <string>
#include <string_view>

#include "bench/summary/comparison.h"

namespace joinbench::bench {

inline constexpr size_t kScreenColumns = 100;

// For the comparison's run at `position`.
std::string screen_text(const Comparison& comparison, size_t position, bool in_colour);

// Users' text, made printable and broken at spaces to fit the screen. It ends in a line break.
std::string wrapped(std::string_view text);

}  // namespace joinbench::bench
