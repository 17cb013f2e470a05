#include "workloads/csv/columns.h"

#include <algorithm>
#include <charconv>

#include <fmt/format.h>

#include "io/error.h"
#include "io/names.h"
#include "workloads/text.h"

namespace joinbench::workloads {
namespace {

// What nobody types of a name: a no-break space for a plain one, and the mark that makes a header a
// comment to other programs.
std::string as_typed(std::string column, bool first) {
  column = replaced(column, "\u00A0", " ");
  if (first && column.size() > 1 && column.front() == '#') column.erase(0, 1);
  return column;
}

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

std::vector<size_t> match_columns(std::span<const std::string> columns, std::string_view name) {
  std::vector<size_t> exact;
  std::vector<size_t> loose;
  std::vector<size_t> typed;
  for (size_t column = 0; column < columns.size(); ++column) {
    if (columns[column] == name) exact.push_back(column);
    if (io::find_name(name, columns.subspan(column, 1))) loose.push_back(column);
    const std::string plain = as_typed(columns[column], column == 0);
    if (io::find_name(name, {&plain, 1})) typed.push_back(column);
  }
  if (!exact.empty()) return exact;
  if (!loose.empty()) return loose;
  const std::optional<size_t> position = column_position(name);
  if (position && *position < columns.size()) return {*position};
  return typed;
}

std::optional<size_t> column_position(std::string_view name) {
  if (name.starts_with('#')) name.remove_prefix(1);
  size_t number = 0;
  const char* end = name.data() + name.size();
  const auto [rest, error] = std::from_chars(name.data(), end, number);
  if (error != std::errc() || rest != end || number == 0) return std::nullopt;
  return number - 1;
}

size_t find_column(std::span<const std::string> columns, std::string_view name,
                   std::string_view file) {
  const std::vector<size_t> matches = match_columns(columns, name);
  if (matches.size() == 1) return matches.front();
  if (matches.size() > 1) {
    throw io::UsageError(fmt::format("{}: columns {} and {} are both named {}; give the number",
                                     file, matches[0] + 1, matches[1] + 1, quote(name)));
  }
  if (column_position(name)) {
    throw io::UsageError(
        fmt::format("{}: there is no column {}; the last is {}", file, name, columns.size()));
  }
  // The message may list them, and a file that is not CSV has anything for a header.
  constexpr size_t kMostListed = 200;
  std::vector<std::string> shown;
  for (const std::string& column : columns.first(std::min(columns.size(), kMostListed))) {
    const std::string quoted = quote(column);
    shown.push_back(quoted.substr(1, quoted.size() - 2));
  }
  throw io::UsageError(fmt::format("{}: {}", file, io::unknown_name("column", name, shown)));
}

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
