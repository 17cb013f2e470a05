// Small helpers for text that people typed.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace joinbench::workloads {

// Without spaces and tabs at either end.
std::string_view trim(std::string_view text);

// Without any of Unicode's spaces at either end: those, line ends, the no-break space, the spaces
// of other widths and those of none.
std::string_view trim_any_space(std::string_view utf8);

// ASCII letters only.
std::string lowercase(std::string_view text);

// With every `from`, which is not empty, turned into `to`.
std::string replaced(std::string_view text, std::string_view from, std::string_view to);

// Every piece, trimmed. An empty text has one.
std::vector<std::string> split(std::string_view text, char separator);

// For a message: in quotes, cut short, and with control characters made harmless.
std::string quote(std::string_view text);

// The whole text as a finite decimal number, such as "-1.5" or "2e3".
std::optional<double> parse_decimal(std::string_view text);

}  // namespace joinbench::workloads
