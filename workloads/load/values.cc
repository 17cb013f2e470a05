#include "workloads/load/values.h"

#include <string>

#include "workloads/text.h"

namespace joinbench::workloads {

std::optional<double> parse_fraction(std::string_view text) {
  text = trim(text);
  if (!text.ends_with('%')) return parse_decimal(text);
  const std::optional<double> percent = parse_decimal(trim(text.substr(0, text.size() - 1)));
  return percent ? std::optional(*percent / 100) : std::nullopt;
}

std::optional<uint64_t> parse_pages(std::string_view text) {
  const std::string lower = lowercase(trim(text));
  for (const std::string_view unit : {"pages", "page", "blocks"}) {
    if (lower.ends_with(unit))
      return parse_count(trim(lower.substr(0, lower.size() - unit.size())));
  }
  return std::nullopt;
}

std::optional<bool> parse_switch(std::string_view text) {
  const std::string word = lowercase(trim(text));
  if (word == "on" || word == "yes" || word == "true") return true;
  if (word == "off" || word == "no" || word == "false") return false;
  return std::nullopt;
}

}  // namespace joinbench::workloads
