// Quotes in what people type: 'Code, short', "O'Brien", 'O''Brien', left."Code, short".
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace joinbench::workloads {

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
