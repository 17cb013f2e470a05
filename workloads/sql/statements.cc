#include "workloads/sql/statements.h"

#include <regex.h>

#include <cmath>
#include <vector>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "io/error.h"
#include "workloads/sql/table.h"
#include "workloads/text.h"

namespace joinbench::workloads {
namespace {

// One table as the query names it.
struct QuerySide {
  QuerySide(const Case& a_case, size_t position)
      : table(a_case, position),
        predicate(a_case.scans[position].predicate),
        alias(position == 0 ? "l" : "r") {}

  uint64_t passing_rows() const {
    return std::llround(static_cast<double>(table.rows) * predicate.selectivity());
  }
  uint64_t passing_bytes() const {
    const SqlTable::Column& last = table.columns[table.kept_columns - 1];
    return passing_rows() * (last.offset + last.bytes);
  }

  // The filter comes before the join, which matters to the outer kinds.
  std::string source() const {
    if (predicate.terms.empty()) return fmt::format("{} AS {}", table.name, alias);
    std::vector<std::string> terms;
    for (const auto& [column, low, high] : predicate.terms) {
      const std::string& name = table.columns[1 + column].name;
      terms.push_back(low == 0 ? fmt::format("{} < {}", name, high)
                               : fmt::format("({0} >= {1} AND {0} < {2})", name, low, high));
    }
    return fmt::format("(SELECT * FROM {} WHERE {}) AS {}", table.name,
                       fmt::join(terms, predicate.any ? " OR " : " AND "), alias);
  }

  std::string digest(const Recipe& recipe, bool may_be_absent) const {
    std::vector<std::string> terms;
    for (const SqlTable::Column& column : std::span(table.columns).first(table.kept_columns)) {
      const Placeholders operands{
          {{"a", alias + "." + column.name}, {"b", std::to_string(table.digest_mask())}}};
      terms.push_back(operands.fill(recipe.bit_and));
    }
    const std::string text =
        fmt::format("({}) % {} + 1", fmt::join(terms, " + "), SqlTable::kDigestModulus);
    return may_be_absent ? "coalesce(" + text + ", 1)" : "(" + text + ")";
  }

  SqlTable table;
  joins::Predicate predicate;
  std::string alias;
};

std::string join_clause(const QuerySide& first, bool keeps_first, const QuerySide& second,
                        bool keeps_second) {
  const char* kind = keeps_second ? "RIGHT" : "INNER";
  if (keeps_first) kind = keeps_second ? "FULL" : "LEFT";
  return fmt::format("{} {} JOIN {} ON l.k = r.k", first.source(), kind, second.source());
}

}  // namespace

Placeholders setting_placeholders(const SettingFigures& figures) {
  return {.numbers = {{"memory", figures.memory_bytes},
                      {"threads", figures.threads},
                      {"build_rows", figures.build_rows},
                      {"build_bytes", figures.build_bytes}}};
}

DatabaseSettings settings_for(const DatabaseSettings& settings, const Case& a_case) {
  const QuerySide left(a_case, 0);
  const QuerySide right(a_case, 1);
  const QuerySide& build = left.passing_bytes() <= right.passing_bytes() ? left : right;
  const Placeholders figures = setting_placeholders(
      {a_case.memory_bytes, a_case.threads, build.passing_rows(), build.passing_bytes()});
  DatabaseSettings filled = settings;
  for (auto& [name, value] : filled) {
    value = figures.fill(value);
  }
  return filled;
}

std::string settings_text(const Recipe& recipe, const DatabaseSettings& settings) {
  std::string text;
  for (const auto& [name, value] : settings) {
    text += Placeholders{{{"name", name}, {"value", value}}}.fill(recipe.storage.set) + '\n';
  }
  return text;
}

std::string join_query(const Recipe& recipe, const Case& a_case) {
  const QuerySide left(a_case, 0);
  const QuerySide right(a_case, 1);
  const bool keeps_left = joins::emits_alone(a_case.kind, joins::Side::kLeft, /*matched=*/false);
  const bool keeps_right = joins::emits_alone(a_case.kind, joins::Side::kRight, /*matched=*/false);
  std::string product = left.digest(recipe, keeps_right);
  std::string from;
  if (joins::emits_pairs(a_case.kind)) {
    product += " * " + right.digest(recipe, keeps_left);
    const bool swaps = recipe.smaller_last && left.passing_bytes() <= right.passing_bytes();
    from = swaps ? join_clause(right, keeps_right, left, keeps_left)
                 : join_clause(left, keeps_left, right, keeps_right);
  } else {
    from = fmt::format("{} WHERE {}EXISTS (SELECT 1 FROM {} WHERE l.k = r.k)", left.source(),
                       keeps_left ? "NOT " : "", right.source());
  }
  return fmt::format("SELECT count(*), coalesce(sum({}), 0) FROM {}", product, from);
}

std::optional<joins::Answer> parse_answer(std::string_view reply) {
  std::vector<uint64_t> numbers;  // modulo 2^64, as the oracle's are
  bool in_number = false;
  for (const char letter : reply) {
    const bool is_digit = letter >= '0' && letter <= '9';
    if (!is_digit && std::string_view("|,\t\r\n ").find(letter) == std::string_view::npos) {
      return std::nullopt;
    }
    if (is_digit && !in_number) numbers.push_back(0);
    if (is_digit) numbers.back() = 10 * numbers.back() + (letter - '0');
    in_number = is_digit;
  }
  if (numbers.size() != 2) return std::nullopt;
  return joins::Answer{numbers[0], numbers[1]};
}

bool has_match(const std::string& text, const std::string& pattern) {
  regex_t compiled;
  if (regcomp(&compiled, pattern.c_str(), REG_EXTENDED | REG_NOSUB) != 0) {
    throw io::UsageError(quote(pattern) + " is not a regular expression");
  }
  const bool found = regexec(&compiled, text.c_str(), 0, nullptr, 0) == 0;
  regfree(&compiled);
  return found;
}

}  // namespace joinbench::workloads
