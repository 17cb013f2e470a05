#include <cstdlib>
#include <random>
#include <string>
#include <vector>

#include <gtest/gtest.h>

#include "workloads/csv/condition.h"

namespace joinbench::workloads {
namespace {

TEST(Number, OrdersEverySpellingExactly) {
  const std::vector<std::vector<std::string>> ascending = {
      {"-1e400"},
      {"-89441000300000000012"},
      {"-89441000300000000011"},
      {"-0.5", "-.50", "-5E-1"},
      {"0", "-0", "+0.000", "0e9"},
      {"1e-400"},
      {"0.1", "00.100"},
      {"0.10000000000000000000001"},
      {"7", "007", "+7.", "0.07e+2", "700e-2"},
      {"9007199254740992.5"},
      {"9007199254740993"},
      {"89441000300000000011", "8.9441000300000000011e19"},
      {"89441000300000000012"},
      {"1e4000000000"}};
  for (size_t a = 0; a < ascending.size(); ++a) {
    for (size_t b = 0; b < ascending.size(); ++b) {
      for (const std::string& left : ascending[a]) {
        for (const std::string& right : ascending[b]) {
          const auto order = Number::parse(left).value() <=> Number::parse(right).value();
          EXPECT_TRUE(order == (a <=> b)) << left << " against " << right;
        }
      }
    }
  }
}

// A double tells apart all numbers of so few digits.
TEST(Number, AgreesWithDoublesOnShortNumbers) {
  std::mt19937 random(3);
  const auto digits = [&](size_t count) {
    std::string text;
    while (text.size() < count) {
      text += "0019"[random() % 4];
    }
    return text;
  };
  const auto draw = [&] {
    std::string text = random() % 2 == 0 ? "-" : "";
    text += digits(1 + random() % 3) + ".";
    text += digits(random() % 4) + "e";
    return text + std::to_string(static_cast<int>(random() % 5) - 2);
  };
  for (int trial = 0; trial < 20'000; ++trial) {
    const std::string left = draw();
    const std::string right = draw();
    const auto expected =
        std::strtod(left.c_str(), nullptr) <=> std::strtod(right.c_str(), nullptr);
    ASSERT_TRUE((Number::parse(left).value() <=> Number::parse(right).value()) == expected)
        << left << " against " << right;
  }
}

TEST(Number, RefusesWhatIsNotOne) {
  for (const char* text : {"", "-", ".", "e5", "1e", "1e+-1", "+-1", "1,5", "1.2.3", "1 000",
                           "0x10", "inf", "NaN", "5%", "1e99999999999"}) {
    EXPECT_FALSE(Number::parse(text).has_value()) << text;
  }
  EXPECT_TRUE(Number::parse("250,50", ',').value() == Number::parse("250.5").value());
  EXPECT_FALSE(Number::parse("1.234", ',').has_value());
}

}  // namespace
}  // namespace joinbench::workloads
