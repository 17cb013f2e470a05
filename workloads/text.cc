#include "workloads/text.h"

#include <array>
#include <charconv>
#include <cmath>

namespace joinbench::workloads {
namespace {

// Unicode's White_Space property, and then three letters of no width that pasted text brings along.
constexpr std::array<std::string_view, 28> kSpaces = {
    " ",      "\t",     "\n",     "\v",     "\f",     "\r",     "\xC2\x85",
    "\u00A0", "\u1680", "\u2000", "\u2001", "\u2002", "\u2003", "\u2004",
    "\u2005", "\u2006", "\u2007", "\u2008", "\u2009", "\u200A", "\u2028",
    "\u2029", "\u202F", "\u205F", "\u3000", "\u200B", "\u2060", "\uFEFF"};

// Every key passes here, and most end in a byte that settles it.
bool is_visible_ascii(unsigned char byte) { return byte > ' ' && byte < 0x80; }

size_t leading_space_bytes(std::string_view text) {
  if (text.empty() || is_visible_ascii(text.front())) return 0;
  for (const std::string_view space : kSpaces) {
    if (text.front() == space.front() && text.starts_with(space)) return space.size();
  }
  return 0;
}

size_t trailing_space_bytes(std::string_view text) {
  if (text.empty() || is_visible_ascii(text.back())) return 0;
  for (const std::string_view space : kSpaces) {
    if (text.back() == space.back() && text.ends_with(space)) return space.size();
  }
  return 0;
}

}  // namespace

std::string_view trim(std::string_view text) {
  const auto blank = [](char letter) { return letter == ' ' || letter == '\t'; };
  while (!text.empty() && blank(text.front())) {
    text.remove_prefix(1);
  }
  while (!text.empty() && blank(text.back())) {
    text.remove_suffix(1);
  }
  return text;
}

std::string_view trim_any_space(std::string_view utf8) {
  while (const size_t bytes = leading_space_bytes(utf8)) {
    utf8.remove_prefix(bytes);
  }
  while (const size_t bytes = trailing_space_bytes(utf8)) {
    utf8.remove_suffix(bytes);
  }
  return utf8;
}

std::string lowercase(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
  }
  return lower;
}

std::string replaced(std::string_view text, std::string_view from, std::string_view to) {
  std::string result;
  for (size_t at = text.find(from); at != std::string_view::npos; at = text.find(from)) {
    result.append(text.substr(0, at)).append(to);
    text.remove_prefix(at + from.size());
  }
  return result.append(text);
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> pieces;
  while (true) {
    const size_t end = text.find(separator);
    pieces.emplace_back(trim(text.substr(0, end)));
    if (end == std::string_view::npos) return pieces;
    text.remove_prefix(end + 1);
  }
}

std::string quote(std::string_view text) {
  constexpr size_t kLongest = 60;
  std::string quoted = "'";
  for (const unsigned char byte : text) {
    const bool inside_letter = (byte & 0xC0U) == 0x80;
    if (quoted.size() > kLongest && !inside_letter) return quoted + "...'";
    quoted += byte < ' ' || byte == 0x7F ? '?' : static_cast<char>(byte);
  }
  return quoted + "'";
}

std::optional<double> parse_decimal(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double number = 0;
  const char* end = text.data() + text.size();
  const auto [rest, error] = std::from_chars(text.data(), end, number);
  if (error != std::errc() || rest != end || !std::isfinite(number)) return std::nullopt;
  return number;
}

}  // namespace joinbench::workloads
