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

}  // namespace joinbench::workloads
