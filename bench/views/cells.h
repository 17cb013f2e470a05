// The catalogue's columns as text: the cells of the screen and of every table of cases.
#pragma once

#include <set>
#include <span>
#include <string>
#include <string_view>

#include "bench/output/text_table.h"
#include "bench/summary/columns.h"

namespace joinbench::bench {

// The lines under a table that explain its marks and its untimed cases.
using Notes = std::set<std::string>;

// For people, by the column's unit. A ratio is marked if it is not decided, and a case without a
// median has the reason in its place.
std::string cell_text(const CaseRow& row, std::string_view key, Notes& notes);

// "winner", "level" or "leads" for the fastest of a contested race. Empty for any other.
std::string standing_of(const CaseRow& row);

// A letter for each reason to look twice at a time.
std::string marks_of(const CaseRow& row, Notes& notes);

// These columns and the marks, but for any that would be empty.
TextTable case_table(std::span<const CaseRow> rows, std::span<const std::string_view> keys,
                     Notes& notes);

}  // namespace joinbench::bench
