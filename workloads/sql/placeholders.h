// The placeholders of a recipe: `{table}` stands for a text, and `{memory / 2 / threads}` for a
// number. Arithmetic is on whole numbers and goes from left to right, by + - * / min and max.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>

namespace joinbench::workloads {

struct Placeholders {
  std::map<std::string, std::string> texts = {};
  std::map<std::string, uint64_t> numbers = {};

  // `{{` gives a brace. Throws UsageError for an unknown name or bad arithmetic.
  std::string fill(std::string_view pattern) const;
};

}  // namespace joinbench::workloads
