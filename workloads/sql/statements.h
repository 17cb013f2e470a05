// What a database is told for a case, and how its replies are read.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "joins/sink.h"
#include "workloads/sql/recipe.h"
#include "workloads/workload.h"

namespace joinbench::workloads {

// The placeholders of a recipe: `{table}` stands for a text, and `{memory / 2 / threads}` for a
// number. Arithmetic is on whole numbers and goes from left to right, by + - * / min and max.

struct Placeholders {
  std::map<std::string, std::string> texts = {};
  std::map<std::string, uint64_t> numbers = {};

  // `{{` gives a brace. Throws UsageError for an unknown name or bad arithmetic.
  std::string fill(std::string_view pattern) const;
};

// What a recipe's settings may depend on.
struct SettingFigures {
  uint64_t memory_bytes;
  uint64_t threads;
  // Of the smaller table, after its filter and its projection.
  uint64_t build_rows;
  uint64_t build_bytes;
};

Placeholders setting_placeholders(const SettingFigures& figures);

// With their placeholders filled in. Throws UsageError.
DatabaseSettings settings_for(const DatabaseSettings& settings, const Case& a_case);
// A line for each, by the recipe's `set`.
std::string settings_text(const Recipe& recipe, const DatabaseSettings& settings);

// Gives one row: the count of the join's rows, and their checksum. It has no semicolon.
std::string join_query(const Recipe& recipe, const Case& a_case);
// Absent unless the reply is two whole numbers.
std::optional<joins::Answer> parse_answer(std::string_view reply);

// Whether there are so few rows that an engine may rightly just compare every pair.
bool is_too_small_to_plan(const Case& a_case);
// Of those that it was offered.
size_t planned_threads(const Recipe& recipe, const std::string& plan, size_t offered);

// `pattern` is an extended regular expression. Both throw UsageError if it is malformed.
// What its first group matches, or without groups what it matches as a whole.
std::optional<std::string> first_match(const std::string& text, const std::string& pattern);
bool has_match(const std::string& text, const std::string& pattern);

}  // namespace joinbench::workloads
