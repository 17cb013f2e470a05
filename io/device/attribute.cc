#include "io/device/attribute.h"

#include <algorithm>
#include <charconv>
#include <fstream>

namespace joinbench::io {
namespace {

std::optional<uint64_t> leading_number(std::string_view text) {
  uint64_t number = 0;
  if (std::from_chars(text.begin(), text.end(), number).ec != std::errc()) return std::nullopt;
  return number;
}

}  // namespace

std::string trimmed(std::string_view text) {
  const size_t first = text.find_first_not_of(" \t");
  if (first == std::string_view::npos) return {};
  return std::string(text.substr(first, text.find_last_not_of(" \t") + 1 - first));
}

std::string read_attribute(const std::filesystem::path& file) {
  std::ifstream stream(file);
  std::string line;
  std::getline(stream, line);
  return trimmed(line);
}

std::optional<uint64_t> read_number(const std::filesystem::path& file) {
  return leading_number(read_attribute(file));
}

std::optional<std::string> read_field(const std::filesystem::path& file, std::string_view key) {
  std::ifstream stream(file);
  for (std::string line; std::getline(stream, line);) {
    const size_t colon = line.find(':');
    if (colon != std::string::npos && trimmed(line.substr(0, colon)) == key) {
      return trimmed(line.substr(colon + 1));
    }
  }
  return std::nullopt;
}

std::optional<uint64_t> read_number_field(const std::filesystem::path& file, std::string_view key) {
  return leading_number(read_field(file, key).value_or(""));
}

std::vector<std::filesystem::path> resolved_entries(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> entries;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(folder, ignored)) {
    entries.push_back(entry.path());
  }
  std::sort(entries.begin(), entries.end());
  std::transform(entries.begin(), entries.end(), entries.begin(), resolve);
  std::erase(entries, std::filesystem::path());
  return entries;
}

std::filesystem::path resolve(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::canonical(path, ignored);
}

}  // namespace joinbench::io
