// What a column of a file holds, so that a database can store it as its users would.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace joinbench::workloads {

enum class ValueType { kInteger, kDecimal, kDouble, kBoolean, kDate, kTimestamp, kText };
inline constexpr size_t kValueTypes = 7;

// As many as a double tells apart, which is how SQLite holds a decimal.
inline constexpr size_t kDecimalDigits = 15;

struct ColumnType {
  ValueType type = ValueType::kText;
  bool nullable = false;
  size_t scale = 0;  // of a decimal: the digits after its point

  bool operator==(const ColumnType&) const = default;
};

// The whole number that stands for a value in a checksum: an integer itself, a decimal rounded, the
// sign of a double, 1 for true, the days since 1970, or the bytes of a text. Absent if the value is
// not of that type. An integer or a date has only one spelling, so "007" is text.
std::optional<int64_t> value_number(ValueType type, std::string_view value);

// Finds the narrowest type that holds all the values that it is shown.
class TypeFinder {
 public:
  explicit TypeFinder(std::optional<ValueType> declared = {}) : type_(declared) {}

  // An empty value is NULL, or fits only text.
  void see(std::string_view value);
  ColumnType type() const;

 private:
  std::optional<ValueType> type_;
  bool nullable_ = false;
  size_t whole_digits_ = 0;
  size_t scale_ = 0;
};

}  // namespace joinbench::workloads
