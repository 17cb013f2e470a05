#include "workloads/csv/quoting.h"

#include "workloads/text.h"

namespace joinbench::workloads {
namespace {

// Where the name that begins the text ends. A quote that is not around all of it is a letter.
size_t name_end(std::string_view text) {
  constexpr std::string_view kEnds = ",=";
  const size_t start = text.find_first_not_of(" \t");
  if (start == std::string_view::npos) return start;
  const size_t after = start + quoted_name_bytes(text.substr(start));
  const size_t end = text.find_first_of(kEnds, after);
  return trim(text.substr(after, end - after)).empty() ? end : text.find_first_of(kEnds);
}

}  // namespace

size_t quoted_bytes(std::string_view text) {
  if (!text.starts_with('\'') && !text.starts_with('"')) return 0;
  for (size_t at = 1; at < text.size(); ++at) {
    if (text[at] != text.front()) continue;
    ++at;
    if (at == text.size() || text[at] != text.front()) return at;
  }
  return 0;
}

size_t quoted_name_bytes(std::string_view text) {
  for (const std::string_view prefix : {"", "left.", "right."}) {
    if (lowercase(text.substr(0, prefix.size())) != prefix) continue;
    if (const size_t bytes = quoted_bytes(text.substr(prefix.size()))) return prefix.size() + bytes;
  }
  return 0;
}

std::string unquoted(std::string_view text) {
  if (quoted_bytes(text) != text.size()) return std::string(text);
  std::string inside;
  for (size_t at = 1; at + 1 < text.size(); at += text[at] == text.front() ? 2 : 1) {
    inside += text[at];
  }
  return inside;
}

std::vector<std::string_view> split_names(std::string_view text, char separator) {
  std::vector<std::string_view> names;
  size_t start = 0;
  size_t at = 0;
  for (size_t end = 0; (end = name_end(text.substr(at))) != std::string_view::npos; ++at) {
    at += end;
    if (text[at] != separator) continue;
    names.push_back(trim(text.substr(start, at - start)));
    start = at + 1;
  }
  names.push_back(trim(text.substr(start)));
  return names;
}

}  // namespace joinbench::workloads
