#include "bench/output/format.h"

#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace joinbench::bench {
namespace {

std::string three_digits(double value) {
  if (value >= 99.95) return fmt::format("{:.0f}", value);
  return fmt::format("{:.{}f}", value, value >= 9.995 ? 1 : 2);
}

}  // namespace

std::string format_seconds(double seconds) {
  if (seconds == 0) return "0 s";
  if (seconds < 0.9995e-3) return three_digits(seconds * 1e6) + " µs";
  if (seconds < 0.9995) return three_digits(seconds * 1e3) + " ms";
  if (seconds < 600) return three_digits(seconds) + " s";
  if (seconds < 7200) return three_digits(seconds / 60) + " min";
  if (seconds < 360000) return three_digits(seconds / 3600) + " h";
  return three_digits(seconds / 86400) + " days";
}

std::string format_rate(double bytes_per_second) {
  return three_digits(bytes_per_second / 1e6) + " MB/s";
}

std::string format_count(uint64_t count) {
  std::string digits = std::to_string(count);
  for (size_t end = digits.size(); end > 3; end -= 3) {
    digits.insert(end - 3, 1, ',');
  }
  return digits;
}

std::string format_percent(double share) { return fmt::format("{:.0f}%", share * 100); }

std::string format_ratio(double ratio) {
  return (ratio < 0.1 ? fmt::format("{:.2g}", ratio) : three_digits(ratio)) + "×";
}

std::string plural(uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", format_count(count), noun, count == 1 ? "" : "s");
}

std::string enumerate(std::span<const std::string> items) {
  if (items.size() < 2) return items.empty() ? "" : items.front();
  return fmt::format("{} and {}", fmt::join(items.first(items.size() - 1), ", "), items.back());
}

std::string printable(std::string_view text) {
  std::string safe;
  for (size_t i = 0; i < text.size(); ++i) {
    const auto byte = static_cast<unsigned char>(text[i]);
    // U+0080 to U+009F are controls too, and some terminals obey them.
    const bool wide_control = byte == 0xC2 && i + 1 < text.size() && (text[i + 1] & 0xE0) == 0x80;
    safe += byte < 0x20 || byte == 0x7F || wide_control ? '?' : text[i];
    if (wide_control) ++i;
  }
  return safe;
}

bool starts_letter(char byte) { return (byte & 0xC0) != 0x80; }

size_t width_of(std::string_view text) { return std::ranges::count_if(text, starts_letter); }

bool is_capable_terminal(int descriptor) {
  const char* terminal = std::getenv("TERM");
  return isatty(descriptor) == 1 && (terminal == nullptr || std::string_view(terminal) != "dumb");
}

bool wants_colour() {
  const char* forbidden = std::getenv("NO_COLOR");
  return is_capable_terminal(STDOUT_FILENO) && (forbidden == nullptr || *forbidden == '\0');
}

void warn(std::string_view message) {
  std::fprintf(stderr, "joinbench: warning: %s\n", printable(message).c_str());
}

}  // namespace joinbench::bench
