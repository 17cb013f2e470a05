#include "workloads/csv/number.h"

#include <algorithm>
#include <charconv>

namespace joinbench::workloads {
namespace {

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
