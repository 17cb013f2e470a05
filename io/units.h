// Sizes, their arithmetic, and how people spell them, counts and times.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace joinbench::io {

inline constexpr size_t kKiB = 1024;
inline constexpr size_t kMiB = 1024 * kKiB;
inline constexpr size_t kGiB = 1024 * kMiB;

// Every buffer, offset and request length is a multiple of this, as O_DIRECT demands.
inline constexpr size_t kAlignment = 4 * kKiB;

constexpr uint64_t divide_up(uint64_t value, uint64_t unit) { return (value + unit - 1) / unit; }
constexpr uint64_t round_up(uint64_t value, uint64_t unit) { return divide_up(value, unit) * unit; }
constexpr uint64_t round_down(uint64_t value, uint64_t unit) { return value / unit * unit; }
constexpr uint64_t minus_or_zero(uint64_t a, uint64_t b) { return a > b ? a - b : 0; }
// A forecast, or a figure from a file, can pass what 64 bits hold.
constexpr uint64_t saturated(double value) {
  return static_cast<uint64_t>(std::clamp(value, 0.0, 0x1p63));
}

// Each of these reads a number, whose digits may be grouped, and its unit.

// "64MiB", "64M", "64 mb", "1.5G", "4096". Every prefix is a power of 1024.
std::optional<uint64_t> parse_size(std::string_view text);
// "1000000", "1,000,000", "1_000_000", "1e6", "1M", "1 million"; "4Mi" is 4 * 2^20.
std::optional<uint64_t> parse_count(std::string_view text);
// "30", "30s", "500 ms", "2min", "1h"
std::optional<double> parse_seconds(std::string_view text);

// For people: "64 MiB", "1.25 GiB". Rounds to three digits.
std::string format_size(uint64_t bytes);

// For names: "64MiB", "1536KiB". Exact, and parse_size reads it back.
std::string exact_size(uint64_t bytes);

}  // namespace joinbench::io
