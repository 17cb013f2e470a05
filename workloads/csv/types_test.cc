#include "workloads/csv/types.h"

#include <vector>

#include <gtest/gtest.h>

namespace joinbench::workloads {
namespace {

using enum ValueType;

ColumnType type_of(const std::vector<std::string_view>& values, TypeFinder finder = TypeFinder()) {
  for (const std::string_view value : values) {
    finder.see(value);
  }
  return finder.type();
}

TEST(TypeFinder, TakesTheNarrowestTypeThatLosesNothing) {
  const std::vector<std::pair<std::vector<std::string_view>, ColumnType>> columns = {
      {{"0", "-9223372036854775808", "9223372036854775807"}, {kInteger}},
      {{"1", ""}, {kInteger, true}},
      {{"7", "-0.25", "1.500", ".5"}, {kDecimal, false, 2}},
      {{"9999999999999.99"}, {kDecimal, false, 2}},
      {{"9999999999999.99", "0.001"}, {kDouble}},
      {{"1", "1e+05"}, {kDouble}},
      {{"true", "FALSE"}, {kBoolean}},
      {{"0001-01-01", "2024-02-29", "9999-12-31"}, {kDate}},
      {{"2013-01-01T06:00:00Z", "2013-01-01 23:59:59.999999999+00"}, {kTimestamp}},
      {{""}, {kText, true}}};
  for (const auto& [values, type] : columns) {
    EXPECT_TRUE(type_of(values) == type) << values.back();
  }
  for (const std::string_view odd : {"007", "+49301", "9223372036854775808", "NaN", " 1", "true"}) {
    EXPECT_EQ(type_of({"1", odd}).type, kText) << odd;
  }
  for (const std::string_view odd :
       {"2023-02-29", "0000-01-01", "2013-01-01 24:00:00", "2013-01-01 06:00:00+02"}) {
    EXPECT_EQ(type_of({odd}).type, kText) << odd;
  }
  EXPECT_EQ(type_of({"2013-01-01", "2013-01-01 06:00:00"}).type, kText);
  EXPECT_EQ(type_of({"1"}, TypeFinder(kText)).type, kText);
  EXPECT_EQ(type_of({"1.5"}, TypeFinder(kDouble)).type, kDouble);
}

}  // namespace
}  // namespace joinbench::workloads
