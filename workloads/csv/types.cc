#include "workloads/csv/types.h"

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cmath>

#include "workloads/text.h"

namespace joinbench::workloads {
namespace {

bool is_decimal_digit(char letter) { return letter >= '0' && letter <= '9'; }

// Codes and telephone numbers begin with a zero or a plus, and would lose it.
bool begins_like_code(std::string_view value) {
  if (value.starts_with('-')) value.remove_prefix(1);
  return value.starts_with('+') || (value.size() > 1 && value[0] == '0' && value[1] != '.');
}

std::optional<int64_t> plain_integer(std::string_view value) {
  int64_t number = 0;
  const auto [rest, error] = std::from_chars(value.begin(), value.end(), number);
  if (error != std::errc() || rest != value.end() || value == "-0") return std::nullopt;
  return begins_like_code(value) ? std::nullopt : std::optional(number);
}

// Digits alone that do not fit 64 bits are an identifier, which must not be rounded.
std::optional<double> plain_number(std::string_view value) {
  const bool has_fraction = value.find_first_of(".eE") != std::string_view::npos;
  if (has_fraction ? begins_like_code(value) : !plain_integer(value)) return std::nullopt;
  return parse_decimal(value);
}

// In `shape`, a 0 stands for any digit.
bool has_shape(std::string_view value, std::string_view shape) {
  return std::ranges::equal(value, shape, [](char letter, char wanted) {
    return wanted == '0' ? is_decimal_digit(letter) : letter == wanted;
  });
}

std::optional<int64_t> days_of_date(std::string_view value) {
  if (!has_shape(value, "0000-00-00") || value.starts_with("0000")) return std::nullopt;
  const auto part = [&](size_t at, size_t digits) {
    int number = 0;
    std::from_chars(value.data() + at, value.data() + at + digits, number);
    return number;
  };
  const auto date = std::chrono::year(part(0, 4)) / part(5, 2) / part(8, 2);
  if (!date.ok()) return std::nullopt;
  return std::chrono::sys_days(date).time_since_epoch().count();
}

// "2013-01-01 06:00:00.25" or "2013-01-01T06:00:00Z". Other zones than UTC make it text.
std::optional<int64_t> days_of_timestamp(std::string_view value) {
  if (value.size() < 19 || (value[10] != ' ' && value[10] != 'T')) return std::nullopt;
  const std::string_view time = value.substr(11, 8);
  if (!has_shape(time, "00:00:00") || time >= "24" || time[3] > '5' || time[6] > '5') {
    return std::nullopt;
  }
  std::string_view rest = value.substr(19);
  if (has_shape(rest.substr(0, 2), ".0")) {
    rest = {std::find_if_not(rest.begin() + 1, rest.end(), is_decimal_digit), rest.end()};
  }
  if (!rest.empty() && rest != "Z" && rest != "+00" && rest != "+00:00") return std::nullopt;
  return days_of_date(value.substr(0, 10));
}

}  // namespace

std::optional<int64_t> value_number(ValueType type, std::string_view value) {
  switch (type) {
    case ValueType::kInteger:
      return plain_integer(value);
    case ValueType::kDecimal: {
      const std::optional<double> number = plain_number(value);
      if (!number || value.find_first_of("eE") != std::string_view::npos) return std::nullopt;
      return std::llround(*number);
    }
    case ValueType::kDouble: {
      const std::optional<double> number = plain_number(value);
      if (!number) return std::nullopt;
      return static_cast<int>(*number > 0) - static_cast<int>(*number < 0);
    }
    case ValueType::kBoolean: {
      const std::string word = lowercase(value);
      if (word != "true" && word != "false") return std::nullopt;
      return word == "true" ? 1 : 0;
    }
    case ValueType::kDate:
      return days_of_date(value);
    case ValueType::kTimestamp:
      return days_of_timestamp(value);
    case ValueType::kText:
      break;
  }
  return value.size();
}

void TypeFinder::see(std::string_view value) {
  if (value.empty()) {
    nullable_ = true;
    return;
  }
  ValueType type = type_.value_or(ValueType::kInteger);
  while (!value_number(type, value)) {
    // Only among numbers does the next type hold the earlier values too.
    const bool widens = !type_ || type < ValueType::kDouble;
    type = widens ? static_cast<ValueType>(static_cast<int>(type) + 1) : ValueType::kText;
  }
  type_ = type;
  if (type > ValueType::kDecimal) return;
  const size_t point = std::min(value.find('.'), value.size());
  whole_digits_ = std::max(whole_digits_, point - (value.starts_with('-') ? 1 : 0));
  if (point < value.size()) scale_ = std::max(scale_, value.find_last_not_of('0') - point);
}

ColumnType TypeFinder::type() const {
  if (type_ != ValueType::kDecimal) return {type_.value_or(ValueType::kText), nullable_};
  if (whole_digits_ + scale_ > kDecimalDigits) return {ValueType::kDouble, nullable_};
  return {ValueType::kDecimal, nullable_, scale_};
}

}  // namespace joinbench::workloads
