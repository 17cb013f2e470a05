// A local predicate on the rows of a CSV file, such as: year >= 2000 and type != 'Rotorcraft'
#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace joinbench::workloads {

// As in SQL, "and" gives the lesser of two, "or" the greater, and only kTrue keeps a row.
enum class Truth { kFalse, kUnknown, kTrue };

// A column against a literal. A bare number compares as one, exactly. An empty field then fails
// whatever the operator, and any other that is not a number is unknown. Anything else compares as
// text.
struct Comparison {
  std::string column_name;  // as typed, perhaps in quotes
  size_t column = 0;        // for the caller to look up
  bool if_less = false;
  bool if_equal = false;
  bool if_greater = false;
  std::string text = {};
  bool numeric = false;
  char point = '.';                 // in the column's numbers; for the caller to set
  bool starts_alternative = false;  // it follows an "or"

  Truth judge(std::string_view field) const;
};

// "and" binds more tightly than "or".
struct Condition {
  std::vector<Comparison> comparisons;
  std::vector<std::string> notes;  // about what may not be meant as it was taken

  Truth judge(std::span<const std::string_view> fields) const;
};

// Throws UsageError.
Condition parse_condition(std::string_view text);

// Decimal numbers as they are written. They compare digit by digit, so a 20-digit identifier or a
// long fraction is never rounded onto its neighbour.

// Points into the text that it was read from.
class Number {
 public:
  // The whole text as a number, such as "-1.5", "+.5" or "2e3". `point` begins the fraction.
  static std::optional<Number> parse(std::string_view text, char point = '.');

  std::strong_ordering operator<=>(const Number& other) const;
  bool operator==(const Number& other) const { return std::is_eq(*this <=> other); }

 private:
  size_t digit_count() const { return whole_.size() + fraction_.size(); }
  char digit(size_t at) const;

  // The value is sign_ * 0.DIGITS * 10^exponent_, and the first digit is not 0.
  int sign_ = 0;
  int64_t exponent_ = 0;
  std::string_view whole_;  // the digits, in the two parts that the point leaves
  std::string_view fraction_;
};

}  // namespace joinbench::workloads
