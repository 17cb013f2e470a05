#include "workloads/csv/format.h"

#include <array>
#include <cctype>
#include <utility>

#include "io/error.h"
#include "workloads/csv/byte_source.h"
#include "workloads/text.h"

namespace joinbench::workloads {
namespace {

constexpr std::array<std::pair<std::string_view, char>, 7> kDelimiters = {{{"comma", ','},
                                                                           {"tab", '\t'},
                                                                           {"semicolon", ';'},
                                                                           {"pipe", '|'},
                                                                           {"space", ' '},
                                                                           {"colon", ':'},
                                                                           {"\\t", '\t'}}};

// Where iconv lacks the usual name, or means something narrower by it.
constexpr std::array<std::pair<std::string_view, std::string_view>, 7> kEncodings = {
    {{"auto", "utf-8"},
     {"utf8", "utf-8"},
     {"utf8sig", "utf-8"},
     {"ansi", "windows-1252"},
     {"windows1252", "windows-1252"},
     {"latin1", "iso-8859-1"},
     {"shiftjis", "cp932"}}};

}  // namespace

std::string parse_encoding(std::string_view name) {
  std::string lower = lowercase(trim(name));
  std::string bare = lower;
  std::erase_if(bare, [](char letter) { return letter == '-' || letter == '_' || letter == ' '; });
  for (const auto& [alias, encoding] : kEncodings) {
    if (bare == alias) return std::string(encoding);
  }
  // After a slash, iconv takes orders to drop or replace letters.
  if (!bare.empty() && lower.find('/') == std::string::npos && can_decode(lower)) return lower;
  throw io::UsageError("unknown encoding " + quote(name) +
                       "; use utf-8, utf-16, windows-1252 or another name from 'iconv --list'");
}

char parse_delimiter(std::string_view name) {
  for (const auto& [known, delimiter] : kDelimiters) {
    if (lowercase(name) == known) return delimiter;
  }
  if (name.size() == 1) {
    const auto byte = static_cast<unsigned char>(name.front());
    const bool reserved = byte == '"' || byte == '\n' || byte == '\r' || byte == 0;
    if (byte < 0x80 && !reserved && std::isalnum(byte) == 0) return name.front();
  }
  throw io::UsageError(quote(name) +
                       " cannot be a delimiter; use comma, tab, semicolon, pipe or one ASCII sign");
}

bool has_extension(std::string_view file_name, const std::string& extension) {
  const std::string name = lowercase(file_name);
  return name.ends_with(extension) || name.ends_with(extension + ".gz");
}

std::optional<char> delimiter_by_extension(std::string_view file_name) {
  if (has_extension(file_name, ".tsv") || has_extension(file_name, ".tab")) return '\t';
  if (has_extension(file_name, ".tbl") || has_extension(file_name, ".psv")) return '|';
  return std::nullopt;
}

std::string delimiter_name(char delimiter) {
  for (const auto& [name, known] : kDelimiters) {
    if (delimiter == known) return std::string(name);
  }
  return quote({&delimiter, 1});
}

}  // namespace joinbench::workloads
