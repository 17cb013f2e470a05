#include "workloads/sql/placeholders.h"

#include <algorithm>
#include <charconv>
#include <sstream>
#include <vector>

#include <fmt/format.h>

#include "io/error.h"
#include "io/names.h"
#include "io/units.h"
#include "workloads/text.h"

namespace joinbench::workloads {
namespace {

uint64_t operand(const Placeholders& known, const std::string& word) {
  if (const auto found = known.numbers.find(word); found != known.numbers.end()) {
    return found->second;
  }
  uint64_t number = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number);
  if (error == std::errc() && end == word.data() + word.size()) return number;
  std::vector<std::string> names;
  names.reserve(known.texts.size() + known.numbers.size());
  for (const auto& [name, text] : known.texts) {
    names.push_back(name);
  }
  for (const auto& [name, value] : known.numbers) {
    names.push_back(name);
  }
  throw io::UsageError(io::unknown_name("placeholder", word, names));
}

uint64_t combine(uint64_t a, const std::string& sign, uint64_t b) {
  uint64_t result = 0;
  if (sign == "+") return __builtin_add_overflow(a, b, &result) ? UINT64_MAX : result;
  if (sign == "*") return __builtin_mul_overflow(a, b, &result) ? UINT64_MAX : result;
  if (sign == "-") return io::minus_or_zero(a, b);
  if (sign == "min") return std::min(a, b);
  if (sign == "max") return std::max(a, b);
  if (sign != "/") throw io::UsageError(quote(sign) + " is none of + - * / min max");
  if (b == 0) throw io::UsageError("a placeholder divides by zero");
  return a / b;
}

std::string evaluate(const Placeholders& known, const std::string& expression) {
  if (const auto text = known.texts.find(expression); text != known.texts.end()) {
    return text->second;
  }
  std::istringstream words(expression);
  std::string word;
  words >> word;
  uint64_t value = operand(known, word);
  for (std::string sign; words >> sign;) {
    if (!(words >> word)) throw io::UsageError(quote(expression) + " lacks its last number");
    value = combine(value, sign, operand(known, word));
  }
  return std::to_string(value);
}

}  // namespace

std::string Placeholders::fill(std::string_view pattern) const {
  std::string text;
  for (size_t open = 0; (open = pattern.find('{')) != std::string_view::npos;) {
    text += pattern.substr(0, open);
    pattern.remove_prefix(open + 1);
    if (pattern.starts_with('{')) {
      text += '{';
      pattern.remove_prefix(1);
      continue;
    }
    const size_t close = pattern.find('}');
    if (close == std::string_view::npos) {
      throw io::UsageError("a '{' is never closed; write '{{' for a brace");
    }
    text += evaluate(*this, std::string(pattern.substr(0, close)));
    pattern.remove_prefix(close + 1);
  }
  return text.append(pattern);
}

}  // namespace joinbench::workloads
