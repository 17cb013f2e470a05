// How a CSV file was saved, as far as the user says so. The reader works out the rest.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace joinbench::workloads {

struct CsvFormat {
  std::optional<char> delimiter = {};
  std::string encoding = "utf-8";  // from parse_encoding
  std::optional<bool> header = {};
  std::optional<uint64_t> skip_lines = {};  // before the header
  bool quotes = true;                       // if not, a double quote is a letter like any other
  bool pad_rows = false;                    // short rows get empty fields instead of a refusal
  bool backslash_escapes = false;           // inside quotes, \" is a quote and \\ a backslash
  bool row_names = false;                   // a header that is one name short lacks the first
  std::vector<std::string> nulls = {};      // spellings of NULL, with any quotes that the file has

  bool operator==(const CsvFormat&) const = default;
};

// How the user would set each of those, for messages: as flags, or as keys of a workload.
struct FormatHints {
  std::string_view delimiter;
  std::string_view encoding;
  std::string_view header;
  std::string_view skip;
  std::string_view no_quotes;
  std::string_view pad_rows;
  std::string_view backslash_escapes;
  std::string_view row_names;
  std::string_view null;
};

inline constexpr FormatHints kFlagHints = {
    "--delimiter", "--encoding", "--header or --no-header", "--skip",
    "--no-quotes", "--pad-rows", "--backslash-escapes",     "--row-names",
    "--null"};
inline constexpr FormatHints kKeyHints = {
    "'delimiter:'", "'encoding:'",     "'header: yes' or 'header: no'", "'skip:'",
    "'quotes: no'", "'pad_rows: yes'", "'backslash_escapes: yes'",      "'row_names: yes'",
    "'nulls:'"};

// Both take the usual spellings ("cp1252", "tab", "\t") and throw UsageError for anything else.
// An encoding comes back as a name that iconv knows.
std::string parse_encoding(std::string_view name);
char parse_delimiter(std::string_view name);

// In any case, and also before ".gz".
bool has_extension(std::string_view file_name, const std::string& extension);
// Absent for ".csv", which says little.
std::optional<char> delimiter_by_extension(std::string_view file_name);

// "comma", "tab", "':'"
std::string delimiter_name(char delimiter);

}  // namespace joinbench::workloads
