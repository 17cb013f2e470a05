#include "io/units.h"

#include <array>
#include <cctype>
#include <charconv>
#include <cmath>

#include <fmt/format.h>

namespace joinbench::io {
namespace {

constexpr std::array<std::string_view, 6> kUnits = {"B", "KiB", "MiB", "GiB", "TiB", "PiB"};

std::optional<int> power_of_unit(std::string_view unit) {
  if (unit.empty() || unit == "b" || unit == "byte" || unit == "bytes") return 0;
  const size_t prefix = std::string_view("kmgtp").find(unit.front());
  unit.remove_prefix(1);
  const bool known_suffix = unit.empty() || unit == "b" || unit == "i" || unit == "ib";
  if (prefix == std::string_view::npos || !known_suffix) return std::nullopt;
  return static_cast<int>(prefix) + 1;
}

}  // namespace

std::optional<uint64_t> parse_size(std::string_view text) {
  while (!text.empty() && text.front() == ' ') {
    text.remove_prefix(1);
  }
  double number = 0;
  const char* end = text.data() + text.size();
  const auto [rest, error] = std::from_chars(text.data(), end, number, std::chars_format::fixed);
  if (error != std::errc() || !(number >= 0)) return std::nullopt;

  std::string unit;
  for (const unsigned char letter : std::string_view(rest, end)) {
    if (letter != ' ') unit += static_cast<char>(std::tolower(letter));
  }
  const std::optional<int> power = power_of_unit(unit);
  if (!power) return std::nullopt;
  const double bytes = std::ldexp(number, 10 * *power);
  if (bytes >= 0x1p62 || (*power == 0 && bytes != std::floor(bytes))) return std::nullopt;
  return static_cast<uint64_t>(bytes);
}

std::string format_size(uint64_t bytes) {
  auto value = static_cast<double>(bytes);
  size_t power = 0;
  for (; value >= 1024 && power + 1 < kUnits.size(); ++power) {
    value /= 1024;
  }
  if (value >= 100) return fmt::format("{:.0f} {}", value, kUnits[power]);
  return fmt::format("{:.3g} {}", value, kUnits[power]);
}

std::string exact_size(uint64_t bytes) {
  size_t power = 0;
  for (; bytes != 0 && bytes % 1024 == 0 && power + 1 < kUnits.size(); ++power) {
    bytes /= 1024;
  }
  return fmt::format("{}{}", bytes, kUnits[power]);
}

}  // namespace joinbench::io
