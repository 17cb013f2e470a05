#include "workloads/sql/statements.h"

#include <regex.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <sstream>
#include <vector>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "io/error.h"
#include "io/names.h"
#include "io/units.h"
#include "workloads/load/values.h"
#include "workloads/mapped.h"
#include "workloads/sql/table.h"
#include "workloads/text.h"

namespace joinbench::workloads {
namespace {

uint64_t operand(const Placeholders& known, const std::string& word) {
  if (const auto found = known.numbers.find(word); found != known.numbers.end()) {
    return found->second;
  }
  uint64_t number = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number);
  if (error == std::errc() && end == word.data() + word.size()) return number;
  std::vector<std::string> names = mapped(known.texts, [](const auto& text) { return text.first; });
  for (const auto& [name, value] : known.numbers) {
    names.push_back(name);
  }
  throw io::UsageError(io::unknown_name("placeholder", word, names));
}

uint64_t combine(uint64_t a, const std::string& sign, uint64_t b) {
  uint64_t result = 0;
  if (sign == "+") return __builtin_add_overflow(a, b, &result) ? UINT64_MAX : result;
  if (sign == "*") return __builtin_mul_overflow(a, b, &result) ? UINT64_MAX : result;
  if (sign == "-") return io::minus_or_zero(a, b);
  if (sign == "min") return std::min(a, b);
  if (sign == "max") return std::max(a, b);
  if (sign != "/") throw io::UsageError(quote(sign) + " is none of + - * / min max");
  if (b == 0) throw io::UsageError("a placeholder divides by zero");
  return a / b;
}

std::string evaluate(const Placeholders& known, const std::string& expression) {
  if (const auto text = known.texts.find(expression); text != known.texts.end()) {
    return text->second;
  }
  std::istringstream words(expression);
  std::string word;
  words >> word;
  uint64_t value = operand(known, word);
  for (std::string sign; words >> sign;) {
    if (!(words >> word)) throw io::UsageError(quote(expression) + " lacks its last number");
    value = combine(value, sign, operand(known, word));
  }
  return std::to_string(value);
}

// Engines limit the depth of an expression, so a long sum goes in halves.
std::string sum_of(std::span<const std::string> terms) {
  constexpr size_t kMostTerms = 128;
  if (terms.size() <= kMostTerms) return fmt::format("{}", fmt::join(terms, " + "));
  const size_t half = terms.size() / 2;
  return fmt::format("({}) + ({})", sum_of(terms.first(half)), sum_of(terms.subspan(half)));
}

std::string equal_keys(const SqlTable& table) {
  std::vector<std::string> terms;
  for (const SqlTable::Column& column : std::span(table.columns).first(table.key_columns)) {
    terms.push_back(fmt::format("l.{0} = r.{0}", column.name));
  }
  return fmt::format("{}", fmt::join(terms, " AND "));
}

// One table as the query names it.
struct QuerySide {
  QuerySide(const Case& a_case, size_t position)
      : table(a_case, position),
        predicate(a_case.scans[position].predicate),
        alias(position == 0 ? "l" : "r") {}

  uint64_t passing_rows() const {
    return std::llround(static_cast<double>(table.rows) * predicate.selectivity());
  }
  uint64_t passing_bytes() const { return passing_rows() * table.kept_row_bytes; }

  // `prefix` goes before each column's name.
  std::string filter(const std::string& prefix) const {
    std::vector<std::string> terms;
    for (const auto& [column, low, high] : predicate.terms) {
      const std::string name = prefix + table.columns[table.key_columns + column].name;
      terms.push_back(low == 0 ? fmt::format("{} < {}", name, high)
                               : fmt::format("({0} >= {1} AND {0} < {2})", name, low, high));
    }
    return fmt::format("{}", fmt::join(terms, predicate.any ? " OR " : " AND "));
  }

  // The filter comes before the join, which matters to the outer kinds.
  std::string source() const {
    if (predicate.terms.empty()) return fmt::format("{} AS {}", table.name, alias);
    return fmt::format("(SELECT * FROM {} WHERE {}) AS {}", table.name, filter(""), alias);
  }

  std::string digest(const Recipe& recipe, bool may_be_absent) const {
    std::vector<std::string> terms;
    for (const SqlTable::Column& column : std::span(table.columns).first(table.kept_columns)) {
      const std::string number = Placeholders{{{"a", alias + "." + column.name}}}.fill(
          recipe.numbers[static_cast<size_t>(column.type.type)]);
      const std::string term =
          Placeholders{{{"a", number}, {"b", std::to_string(table.digest_mask())}}}.fill(
              recipe.bit_and);
      terms.push_back(column.type.nullable ? "coalesce(" + term + ", 0)" : term);
    }
    const std::string text = fmt::format("({}) % {} + 1", sum_of(terms), SqlTable::kDigestModulus);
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
  return fmt::format("{} {} JOIN {} ON {}", first.source(), kind, second.source(),
                     equal_keys(first.table));
}

// The same rows as with the filter in a subquery, which an engine may copy, and so lose its index.
// Where no right row is, the filter is NULL.
std::string filtering_join_clause(const QuerySide& left, bool keeps_left, QuerySide right) {
  const std::string filter = right.filter("r.");
  right.predicate = {};
  return fmt::format("{0} AND ({1}) WHERE coalesce({1}, true)",
                     join_clause(left, keeps_left, right, /*keeps_second=*/true), filter);
}

}  // namespace

std::string Placeholders::fill(std::string_view pattern) const {
  std::string text;
  for (size_t open = 0; (open = pattern.find('{')) != std::string_view::npos;) {
    text += pattern.substr(0, open);
    pattern.remove_prefix(open + 1);
    if (pattern.starts_with('{')) {
      text += '{';
      pattern.remove_prefix(1);
      continue;
    }
    const size_t close = pattern.find('}');
    if (close == std::string_view::npos) {
      throw io::UsageError("a '{' is never closed; write '{{' for a brace");
    }
    text += evaluate(*this, std::string(pattern.substr(0, close)));
    pattern.remove_prefix(close + 1);
  }
  return text.append(pattern);
}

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
    const bool is_plain =
        has_match(value, "^([A-Za-z_][A-Za-z0-9_]*|-?[0-9]+([A-Za-z]*|\\.[0-9]+))$");
    const std::string quoted = "'" + replaced(value, "'", "''") + "'";
    const Placeholders parts{{{"name", name},
                              {"value", value},
                              {"quoted", quoted},
                              {"literal", is_plain ? value : quoted}}};
    text += parts.fill(recipe.storage.set) + '\n';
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
    if (recipe.filters_in_join && keeps_right && !right.predicate.terms.empty()) {
      from = filtering_join_clause(left, keeps_left, right);
    }
  } else {
    from = fmt::format("{} WHERE {}EXISTS (SELECT 1 FROM {} WHERE {})", left.source(),
                       keeps_left ? "NOT " : "", right.source(), equal_keys(left.table));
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

bool is_too_small_to_plan(const Case& a_case) {
  constexpr uint64_t kMostPairs = 100'000;
  const uint64_t left_rows = QuerySide(a_case, 0).passing_rows();
  const uint64_t right_rows = QuerySide(a_case, 1).passing_rows();
  return std::min(left_rows, right_rows) <= 1 || left_rows <= kMostPairs / right_rows;
}

size_t planned_threads(const Recipe& recipe, const std::string& plan, size_t offered) {
  if (recipe.plan_workers.empty()) return offered;
  const std::string workers = first_match(plan, recipe.plan_workers).value_or("0");
  return std::min<uint64_t>(offered, 1 + parse_count(workers).value_or(0));
}

std::optional<std::string> first_match(const std::string& text, const std::string& pattern) {
  regex_t compiled;
  if (regcomp(&compiled, pattern.c_str(), REG_EXTENDED) != 0) {
    throw io::UsageError(quote(pattern) + " is not a regular expression");
  }
  std::array<regmatch_t, 2> matches{};
  const bool found = regexec(&compiled, text.c_str(), matches.size(), matches.data(), 0) == 0;
  regfree(&compiled);
  if (!found) return std::nullopt;
  const regmatch_t& match = matches[matches[1].rm_so < 0 ? 0 : 1];
  return text.substr(match.rm_so, match.rm_eo - match.rm_so);
}

bool has_match(const std::string& text, const std::string& pattern) {
  return first_match(text, pattern).has_value();
}

}  // namespace joinbench::workloads
