// The races of one run, or of two side by side, in 100 columns: each contender has a bar, its time
// and its margin.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "bench/summary/comparison.h"

namespace joinbench::bench {

inline constexpr size_t kScreenColumns = 100;

// For the comparison's runs at one or two `positions`.
std::string race_screen(const Comparison& comparison, std::span<const size_t> positions,
                        bool in_colour);

// Users' text, made printable and broken at spaces to fit the screen. It ends in a line break.
std::string wrapped(std::string_view text, size_t columns = kScreenColumns);

}  // namespace joinbench::bench
