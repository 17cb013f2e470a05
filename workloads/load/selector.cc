#include "workloads/load/selector.h"

#include <algorithm>

#include <fmt/format.h>

#include "io/names.h"
#include "workloads/load/values.h"
#include "workloads/text.h"

namespace joinbench::workloads {
namespace {

bool same_value(const std::string& a, const std::string& b) {
  const auto agree = [&](auto parse) { return parse(a).has_value() && parse(a) == parse(b); };
  const bool are_words = !parse_fraction(a) && !parse_size(a);
  return a == b || (are_words && io::find_name(a, {&b, 1})) || agree(parse_count) ||
         agree(parse_fraction) || agree(parse_size) || agree(parse_pages) || agree(parse_switch);
}

void add_once(std::vector<std::string>& list, const std::string& item) {
  if (std::ranges::count(list, item) == 0) list.push_back(item);
}

bool overlap(std::span<const std::string> a, std::span<const std::string> b) {
  return std::ranges::find_first_of(a, b) != a.end();
}

}  // namespace

void add_values(Values& values, const Case& a_case, const Point& point) {
  values["algorithm"] = {a_case.algorithm->name};
  for (const joins::OptionInfo& option : joins::option_catalog()) {
    if (!a_case.database && a_case.algorithm->heeds(option.name))
      values[option.name] = {option.get(a_case.options)};
  }
  for (const Parameter& parameter : a_case.parameters) {
    const Node* node = point.find(parameter.key);
    const bool is_written = node != nullptr && node->type == Node::Type::kScalar;
    add_once(values[parameter.key], is_written ? node->text : parameter.text);
  }
}

Selector::Selector(const Node& node, std::span<const Values> cases) {
  if (!node.is_map()) {
    want("algorithm", node, cases);
    return;
  }
  for (const Node& entry : node.children) {
    if (!entry.is_map()) {
      want(entry.key, entry, cases);
      continue;
    }
    for (const Node& of_table : entry.children) {
      want(entry.key + "." + of_table.key, of_table, cases);
    }
  }
}

// Keeps the cases' own spellings of the values, so that selecting is a comparison of texts.
void Selector::want(const std::string& key, const Node& entry, std::span<const Values> cases) {
  Values present;
  for (const Values& a_case : cases) {
    for (const auto& [name, values] : a_case) {
      if (!io::find_name(key, {&name, 1})) continue;
      for (const std::string& value : values) {
        add_once(present[name], value);
      }
    }
  }
  if (present.empty()) {
    entry.refuse(
        fmt::format("{} does not tell this experiment's cases apart; name an algorithm, "
                    "an option that one heeds, or a swept setting such as left.rows",
                    quote(key)));
  }
  const auto& [name, values] = *present.begin();
  for (const Node* item : entry.items()) {
    const std::string& text = item->scalar();
    const auto is_meant = [&](const std::string& value) { return same_value(text, value); };
    if (std::ranges::none_of(values, is_meant)) {
      item->refuse(fmt::format("no case of this experiment has the {} {}; they have {}", name,
                               quote(text), io::list_names(values)));
    }
    std::ranges::copy_if(values, std::back_inserter(wanted_[name]), is_meant);
  }
}

bool Selector::selects(const Values& a_case) const {
  const auto is_heeded = [&](const auto& wanted) { return a_case.contains(wanted.first); };
  return std::ranges::all_of(wanted_, is_heeded) && admits(a_case);
}

bool Selector::admits(const Values& a_case) const {
  return std::ranges::all_of(wanted_, [&](const auto& wanted) {
    const auto found = a_case.find(wanted.first);
    return found == a_case.end() || overlap(found->second, wanted.second);
  });
}

}  // namespace joinbench::workloads
