#include "workloads/csv/condition.h"

#include <algorithm>
#include <array>
#include <charconv>

#include <fmt/format.h>

#include "io/error.h"
#include "workloads/text.h"

namespace joinbench::workloads {
namespace {

struct Operator {
  std::string_view sign;
  bool if_less;
  bool if_equal;
  bool if_greater;
};

// The longer signs first.
constexpr std::array<Operator, 8> kOperators = {{{"<=", true, true, false},
                                                 {">=", false, true, true},
                                                 {"!=", true, false, true},
                                                 {"<>", true, false, true},
                                                 {"==", false, true, false},
                                                 {"=", false, true, false},
                                                 {"<", true, false, false},
                                                 {">", false, false, true}}};

std::optional<long double> parse_number(std::string_view text) {
  int64_t integer = 0;
  const char* end = text.data() + text.size();
  const auto [rest, error] = std::from_chars(text.data(), end, integer);
  if (error == std::errc() && rest == end) return integer;
  return parse_decimal(text);
}

bool starts_with_quote(std::string_view text) {
  return text.starts_with('\'') || text.starts_with('"');
}

class Parser {
 public:
  explicit Parser(std::string_view text) : whole_(text), rest_(trim(text)) {}

  Condition parse() {
    Condition condition;
    bool alternative = false;
    do {
      condition.comparisons.push_back(comparison());
      condition.comparisons.back().starts_alternative = alternative;
      alternative = take_word("or ");
    } while (alternative || take_word("and "));
    if (!rest_.empty()) fail("'and' or 'or' should come before " + quote(rest_));
    return condition;
  }

 private:
  Comparison comparison() {
    const std::string_view name =
        starts_with_quote(rest_) ? take_quoted() : take(rest_.find_first_of("<>=!"));
    if (name.empty()) fail("a column is missing");
    if (name.starts_with('(')) fail("brackets are not supported");
    const auto* found = std::ranges::find_if(
        kOperators, [&](const Operator& known) { return rest_.starts_with(known.sign); });
    if (found == kOperators.end()) fail("one of = != < <= > >= should follow " + quote(name));
    take(found->sign.size());

    Comparison result = {std::string(name), 0, found->if_less, found->if_equal, found->if_greater};
    if (starts_with_quote(rest_)) {
      result.text = take_quoted();
      return result;
    }
    const std::string lower = lowercase(rest_);
    result.text = take(std::min(lower.find(" and "), lower.find(" or ")));
    if (result.text.find_first_of("<>=") != std::string::npos) {
      fail(quote(result.text) + " needs quotes if it is a value");
    }
    result.number = parse_number(result.text);
    return result;
  }

  std::string_view take(size_t bytes) {
    const std::string_view taken = rest_.substr(0, bytes);
    rest_ = trim(rest_.substr(taken.size()));
    return trim(taken);
  }

  std::string_view take_quoted() {
    const size_t closing = rest_.find(rest_.front(), 1);
    if (closing == std::string_view::npos) fail("a quote is never closed");
    return take(closing + 1).substr(1, closing - 1);
  }

  bool take_word(std::string_view word) {
    if (!lowercase(rest_).starts_with(word)) return false;
    take(word.size());
    return true;
  }

  [[noreturn]] void fail(std::string_view problem) const {
    throw io::UsageError(
        fmt::format("in the condition {}, {}; write it like \"year >= 2000 and type = 'jet'\"",
                    quote(whole_), problem));
  }

  std::string_view whole_;
  std::string_view rest_;
};

}  // namespace

bool Comparison::accepts(std::string_view field) const {
  const auto judge = [&](const auto& value, const auto& literal) {
    if (value == literal) return if_equal;
    return value < literal ? if_less : if_greater;
  };
  if (!number) return judge(field, std::string_view(text));
  const std::optional<long double> value = parse_number(trim(field));
  return value && judge(*value, *number);
}

bool Condition::accepts(std::span<const std::string_view> fields) const {
  bool all = true;
  for (const Comparison& comparison : comparisons) {
    if (comparison.starts_alternative) {
      if (all) return true;
      all = true;
    }
    all = all && comparison.accepts(fields[comparison.column]);
  }
  return all;
}

Condition parse_condition(std::string_view text) { return Parser(text).parse(); }

}  // namespace joinbench::workloads
