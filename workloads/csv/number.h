// Decimal numbers as they are written. They compare digit by digit, so a 20-digit identifier or a
// long fraction is never rounded onto its neighbour.
#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string_view>

namespace joinbench::workloads {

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
