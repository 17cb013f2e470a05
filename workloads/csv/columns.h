// Finding the column that a user means.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace joinbench::workloads {

// The columns with exactly that name, or failing that, those that have it but for case, spaces,
// hyphens and underscores. Failing that too, a number is a position, counted from 1, and a '#' that
// begins the header may be left out.
std::vector<size_t> match_columns(std::span<const std::string> columns, std::string_view name);

// A position, from 0, if the name is nothing but one.
std::optional<size_t> column_position(std::string_view name);

// The one match. Throws UsageError, naming `file`, if there are none or several.
size_t find_column(std::span<const std::string> columns, std::string_view name,
                   std::string_view file);

// Quotes in what people type: 'Code, short', "O'Brien", 'O''Brien', left."Code, short".

// The length of the quoted piece that begins the text, with its quotes. 0 if none does, or if it is
// never closed.
size_t quoted_bytes(std::string_view text);

// The same for a column's name, which may have "left." or "right." before its quotes.
size_t quoted_name_bytes(std::string_view text);

// Without the quotes if the whole text is in them, and otherwise as it is.
std::string unquoted(std::string_view text);

// Names with `separator` between them, trimmed and still in their quotes. In a list of pairs, '='
// also begins a name.
std::vector<std::string_view> split_names(std::string_view text, char separator);

}  // namespace joinbench::workloads
