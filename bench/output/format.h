// Figures for people to read, all to about three digits. For sizes see io/units.h.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace joinbench::bench {

// "41.2 µs", "850 ms", "1.25 s", "12.5 min", "3.2 h"
std::string format_seconds(double seconds);
// "2.5 MB/s", "3120 MB/s": always decimal megabytes, as drives are sold, so that columns compare.
std::string format_rate(double bytes_per_second);
// "1,234,567"
std::string format_count(uint64_t count);
// "12%" for 0.12
std::string format_percent(double share);
// "1.25×", "120×"
std::string format_ratio(double ratio);
// "1 case", "3 cases"
std::string plural(uint64_t count, std::string_view noun);
// "a", "a and b", "a, b and c"
std::string enumerate(std::span<const std::string> items);

// Users' text, made safe to print on one line of a terminal: control characters become "?".
std::string printable(std::string_view text);
// Whether a byte of UTF-8 is the first of its letter, and how many such a text has.
bool starts_letter(char byte);
size_t width_of(std::string_view text);

// Whether that descriptor is a terminal that can do more than print.
bool is_capable_terminal(int descriptor);
// Whether standard output is one, and NO_COLOR does not forbid it.
bool wants_colour();

// "joinbench: warning: ..." on standard error.
void warn(std::string_view message);

}  // namespace joinbench::bench
