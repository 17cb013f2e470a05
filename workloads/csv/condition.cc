#include "workloads/csv/condition.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>

#include <fmt/format.h>

#include "io/error.h"
#include "workloads/csv/columns.h"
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

// Such as 1,000 or 99,95.
bool is_number_with_commas(std::string text) {
  return std::erase(text, ',') > 0 && Number::parse(text).has_value();
}

bool starts_with_quote(std::string_view text) {
  return text.starts_with('\'') || text.starts_with('"');
}

class Parser {
 public:
  explicit Parser(std::string_view text) : whole_(text), rest_(trim(text)) {}

  Condition parse() {
    bool alternative = false;
    do {
      condition_.comparisons.push_back(comparison());
      condition_.comparisons.back().starts_alternative = alternative;
      alternative = take_word("or ");
    } while (alternative || take_word("and "));
    if (!rest_.empty()) fail("'and' or 'or' should come before " + quote(rest_));
    return condition_;
  }

 private:
  Comparison comparison() {
    const size_t name_bytes = quoted_name_bytes(rest_);
    const std::string_view name = take(name_bytes > 0 ? name_bytes : rest_.find_first_of("<>=!"));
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
    result.numeric = Number::parse(result.text).has_value();
    if (is_number_with_commas(result.text)) {
      condition_.notes.push_back(
          fmt::format("in the condition {}, {} is compared as text; write a number like 1234.5, "
                      "or put text in quotes",
                      quote(whole_), quote(result.text)));
    }
    return result;
  }

  std::string_view take(size_t bytes) {
    const std::string_view taken = rest_.substr(0, bytes);
    rest_ = trim(rest_.substr(taken.size()));
    return trim(taken);
  }

  std::string take_quoted() {
    const size_t bytes = quoted_bytes(rest_);
    if (bytes == 0) fail("a quote is never closed");
    return unquoted(take(bytes));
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
  Condition condition_;
};

bool take_letter(std::string_view& text, char letter) {
  if (!text.starts_with(letter)) return false;
  text.remove_prefix(1);
  return true;
}

int take_sign(std::string_view& text) {
  if (take_letter(text, '-')) return -1;
  take_letter(text, '+');
  return 1;
}

std::string_view take_digits(std::string_view& text) {
  size_t count = 0;
  while (count < text.size() && text[count] >= '0' && text[count] <= '9') {
    ++count;
  }
  const std::string_view digits = text.substr(0, count);
  text.remove_prefix(count);
  return digits;
}

int64_t drop_leading_zeros(std::string_view& digits) {
  const size_t zeros = std::min(digits.find_first_not_of('0'), digits.size());
  digits.remove_prefix(zeros);
  return static_cast<int64_t>(zeros);
}

}  // namespace

Truth Comparison::judge(std::string_view field) const {
  const auto outcome = [&](std::strong_ordering order) {
    const bool if_unequal = std::is_lt(order) ? if_less : if_greater;
    return (std::is_eq(order) ? if_equal : if_unequal) ? Truth::kTrue : Truth::kFalse;
  };
  if (!numeric) return outcome(field <=> std::string_view(text));
  field = trim_any_space(field);
  if (field.empty()) return Truth::kFalse;
  const std::optional<Number> value = Number::parse(field, point);
  return value ? outcome(*value <=> *Number::parse(text)) : Truth::kUnknown;
}

Truth Condition::judge(std::span<const std::string_view> fields) const {
  Truth any = Truth::kFalse;
  Truth all = Truth::kTrue;
  for (const Comparison& comparison : comparisons) {
    if (comparison.starts_alternative) {
      if (all == Truth::kTrue) return all;
      any = std::max(any, all);
      all = Truth::kTrue;
    }
    if (all != Truth::kFalse) all = std::min(all, comparison.judge(fields[comparison.column]));
  }
  return std::max(any, all);
}

Condition parse_condition(std::string_view text) { return Parser(text).parse(); }

std::optional<Number> Number::parse(std::string_view text, char point) {
  Number number;
  number.sign_ = take_sign(text);
  number.whole_ = take_digits(text);
  if (take_letter(text, point)) number.fraction_ = take_digits(text);
  if (number.digit_count() == 0) return std::nullopt;
  if (take_letter(text, 'e') || take_letter(text, 'E')) {
    const int64_t sign = take_sign(text);
    const std::string_view digits = take_digits(text);
    uint32_t power = 0;
    const auto [rest, error] = std::from_chars(digits.data(), digits.data() + digits.size(), power);
    if (error != std::errc()) return std::nullopt;
    number.exponent_ = sign * power;
  }
  if (!text.empty()) return std::nullopt;

  drop_leading_zeros(number.whole_);
  number.exponent_ += static_cast<int64_t>(number.whole_.size());
  if (number.whole_.empty()) number.exponent_ -= drop_leading_zeros(number.fraction_);
  return number.digit_count() == 0 ? Number() : number;
}

std::strong_ordering Number::operator<=>(const Number& other) const {
  if (sign_ != other.sign_) return sign_ <=> other.sign_;
  // Below zero, the greater magnitude is the lesser number.
  const Number& a = sign_ < 0 ? other : *this;
  const Number& b = sign_ < 0 ? *this : other;
  if (a.exponent_ != b.exponent_) return a.exponent_ <=> b.exponent_;
  for (size_t at = 0; at < std::max(a.digit_count(), b.digit_count()); ++at) {
    if (a.digit(at) != b.digit(at)) return a.digit(at) <=> b.digit(at);
  }
  return std::strong_ordering::equal;
}

char Number::digit(size_t at) const {
  if (at < whole_.size()) return whole_[at];
  return at < digit_count() ? fraction_[at - whole_.size()] : '0';
}

}  // namespace joinbench::workloads
