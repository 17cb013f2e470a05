#include "io/names.h"

#include <algorithm>
#include <cctype>
#include <numeric>
#include <vector>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "io/error.h"

namespace joinbench::io {
namespace {

std::string fold(std::string_view name) {
  std::string folded;
  for (const unsigned char letter : name) {
    if (letter == ' ' || letter == '-' || letter == '_') continue;
    folded += static_cast<char>(std::tolower(letter));
  }
  return folded;
}

size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j <= b.size(); ++j) {
      const size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::optional<size_t> find_name(std::string_view name, std::span<const std::string> known) {
  const std::string folded = fold(name);
  for (size_t i = 0; i < known.size(); ++i) {
    if (fold(known[i]) == folded) return i;
  }
  return std::nullopt;
}

std::string unknown_name(std::string_view what, std::string_view name,
                         std::span<const std::string> known) {
  constexpr size_t kLongestQuoted = 80;
  name = name.substr(0, kLongestQuoted);
  const std::string folded = fold(name);
  const std::string* closest = nullptr;
  size_t best = std::min(folded.size(), std::max<size_t>(3, folded.size() / 3 + 1));
  for (const std::string& candidate : known) {
    const size_t distance = edit_distance(folded, fold(candidate));
    if (distance < best) {
      best = distance;
      closest = &candidate;
    }
  }
  if (closest != nullptr) {
    return fmt::format("unknown {} '{}'; did you mean '{}'?", what, name, *closest);
  }
  return fmt::format("unknown {} '{}'; choose from: {}", what, name, list_names(known));
}

size_t require_name(std::string_view what, std::string_view name,
                    std::span<const std::string> known) {
  if (const std::optional<size_t> found = find_name(name, known)) return *found;
  throw UsageError(unknown_name(what, name, known));
}

std::string list_names(std::span<const std::string> names) {
  return fmt::to_string(fmt::join(names, ", "));
}

}  // namespace joinbench::io
