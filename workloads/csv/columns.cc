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
  constexpr std::string_view kNoBreakSpace = "\u00A0";
  for (size_t at = 0; (at = column.find(kNoBreakSpace, at)) != std::string::npos;) {
    column.replace(at, kNoBreakSpace.size(), 1, ' ');
  }
  if (first && column.size() > 1 && column.front() == '#') column.erase(0, 1);
  return column;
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

}  // namespace joinbench::workloads
