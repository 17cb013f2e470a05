// Works out from the start of a file what the user did not say: the delimiter, where the table
// begins, and whether it has a header.
//
// The best evidence is a line that holds the column names that the user asked for. After that comes
// the delimiter under which the rows agree in width. Where two readings are as good as each other,
// it asks instead of guessing.
//
// A line at the top that begins with a comment mark is a comment, whatever delimiters and quotes it
// holds, unless it turns out to be the header.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "workloads/csv/format.h"
#include "workloads/csv/record.h"

namespace joinbench::workloads {

inline constexpr std::string_view kUsualDelimiters = ",\t;|";

struct Sample {
  std::string_view file_name;
  std::string_view text;  // after any lines that the user skips
  uint64_t first_line;    // of the text, counted from 1
  bool whole;             // nothing follows it
  std::span<const std::string> wanted_columns;
};

struct TableShape {
  Dialect dialect;
  size_t title_bytes = 0;  // of the titles and comments above the table
  bool header = true;
  bool begins_like_comment = false;  // the table does, and no name shows that it begins there
  bool row_names = false;
  bool one_column = false;
  bool trailing_delimiter = false;  // it ends each line, and does not begin a column
  // Another sign in the text that could be the delimiter, if neither a name nor the user says
  // which.
  std::optional<char> unused_delimiter = {};
};

// Whether a column's name could be misread without quotes, as for a comment or for several names.
bool name_needs_quotes(std::string_view name);

// For a file that can be read only with backslash escapes.
std::string backslash_advice(const FormatHints& hints);

// Throws UsageError.
TableShape sniff(const Sample& sample, const CsvFormat& format, const FormatHints& hints);

}  // namespace joinbench::workloads
