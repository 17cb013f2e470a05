#include "io/units.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <initializer_list>

#include <fmt/format.h>

namespace joinbench::io {
namespace {

constexpr std::array<std::string_view, 6> kUnits = {"B", "KiB", "MiB", "GiB", "TiB", "PiB"};

struct Unit {
  std::string_view names;  // each between bars
  double factor;
};

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

// Takes out separators that stand between groups of three digits. "1,5" and "0,500" keep theirs,
// and so are refused: they may have a decimal comma.
std::string ungroup(std::string_view text) {
  const auto digit_at = [&](size_t at) { return at < text.size() && is_digit(text[at]); };
  std::string plain;
  for (size_t at = 0; at < text.size(); ++at) {
    const bool separator = std::string_view(",_' ").find(text[at]) != std::string_view::npos;
    const bool before_group =
        digit_at(at + 1) && digit_at(at + 2) && digit_at(at + 3) && !digit_at(at + 4);
    const bool after_digit = at > 0 && is_digit(text[at - 1]) && text.front() != '0';
    if (!separator || !before_group || !after_digit) plain += text[at];
  }
  return plain;
}

std::optional<double> parse_quantity(std::string_view text, std::initializer_list<Unit> units) {
  const std::string plain =
      ungroup(text.substr(std::min(text.find_first_not_of(" +"), text.size())));
  const char* end = plain.data() + plain.size();
  double number = 0;
  const auto [rest, error] = std::from_chars(plain.data(), end, number);
  if (error != std::errc() || !std::isfinite(number) || number < 0) return std::nullopt;
  std::string name;
  for (const unsigned char letter : std::string_view(rest, end)) {
    if (letter == '|') return std::nullopt;
    if (letter != ' ') name += static_cast<char>(std::tolower(letter));
  }
  if (name.empty()) return number;
  for (const auto& [names, factor] : units) {
    if (names.find('|' + name + '|') != std::string_view::npos) return number * factor;
  }
  return std::nullopt;
}

// "100.000" is a hundred thousand in much of the world, and "000" is what "[1,000]" leaves.
bool has_doubtful_zeros(std::string_view text) {
  return text.starts_with("00") || text.ends_with(".000");
}

}  // namespace

std::optional<uint64_t> parse_size(std::string_view text) {
  const std::optional<double> bytes = parse_quantity(text, {{"|b|byte|bytes|", 1},
                                                            {"|k|kb|ki|kib|", 0x1p10},
                                                            {"|m|mb|mi|mib|", 0x1p20},
                                                            {"|g|gb|gi|gib|", 0x1p30},
                                                            {"|t|tb|ti|tib|", 0x1p40},
                                                            {"|p|pb|pi|pib|", 0x1p50}});
  if (!bytes || *bytes >= 0x1p62 || has_doubtful_zeros(text)) return std::nullopt;
  // "0.1M" is cut to whole bytes, but "1.5" lacks its unit.
  if (*bytes != std::floor(*bytes) && text.find_first_of("kmgtpKMGTP") == std::string_view::npos) {
    return std::nullopt;
  }
  return static_cast<uint64_t>(*bytes);
}

std::optional<uint64_t> parse_count(std::string_view text) {
  const std::optional<double> count = parse_quantity(text, {{"|k|", 1e3},
                                                            {"|m|million|", 1e6},
                                                            {"|g|billion|", 1e9},
                                                            {"|ki|", 0x1p10},
                                                            {"|mi|", 0x1p20},
                                                            {"|gi|", 0x1p30}});
  // Above 2^53 a double would round it.
  if (!count || *count >= 0x1p53 || has_doubtful_zeros(text)) return std::nullopt;
  if (std::abs(*count - std::round(*count)) > 1e-6) return std::nullopt;
  return std::llround(*count);
}

std::optional<double> parse_seconds(std::string_view text) {
  return parse_quantity(text, {{"|ms|", 1e-3},
                               {"|s|sec|seconds|", 1},
                               {"|m|min|minute|minutes|", 60},
                               {"|h|hours|", 3600}});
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
