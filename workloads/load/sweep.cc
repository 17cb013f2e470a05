#include "workloads/load/sweep.h"

#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "workloads/describe.h"
#include "workloads/mapped.h"
#include "workloads/text.h"

namespace joinbench::workloads {
namespace {

// Before the cases that an algorithm would only repeat are dropped.
constexpr size_t kMaxPoints = 5 * kMaxCases;

struct Entry {
  Contender contender;
  Settings settings;  // has "algorithm", unless the entry comes from "all"
};

Contender contender_at(const Node& node, Contenders& contenders) {
  const std::string& name = node.scalar();
  try {
    return contenders.find(name);
  } catch (const io::UsageError& error) {
    node.refuse(error.what());
  }
}

// An option that the entry itself names must do something.
void refuse_unheeded(const Entry& entry) {
  const joins::Algorithm* algorithm = entry.contender.algorithm;
  const bool is_database = entry.contender.database != nullptr;
  const auto refuse = [&, &name = algorithm->name](const std::string& key) {
    const Setting* setting = find_setting(entry.settings, key);
    if (setting == nullptr) return;
    setting->node->refuse(fmt::format("{} has no use for {}; delete it", name, key));
  };
  for (const joins::OptionInfo& option : joins::option_catalog()) {
    const Setting* setting = find_setting(entry.settings, option.name);
    if (setting == nullptr || entry.contender.heeds(option.name)) continue;
    if (option.name == "compression" && !is_database)
      setting->node->refuse(joins::why_uncompressed(*algorithm) + "; delete it");
    refuse(option.name);
  }
  if (!is_database) {
    const Setting* allowance = find_setting(entry.settings, "page_cache");
    if (allowance == nullptr || find_setting(entry.settings, "spill_io") != nullptr) return;
    allowance->node->refuse(fmt::format(
        "{} has no use for page_cache without spill_io; name both here, or both in the experiment",
        algorithm->name));
  }
  refuse("engine");
  refuse("queue_depth");
}

Entry read_entry(const Node& node, Contenders& contenders) {
  if (!node.is_map())
    return {contender_at(node, contenders), {{"algorithm", &node, {&node}, false}}};
  Settings settings = read_settings(node, Scope::kAlgorithm);
  const Setting* name = find_setting(settings, "algorithm");
  if (name == nullptr) node.refuse("name the algorithm, as in {algorithm: jm2, threads: 2}");
  Entry entry = {contender_at(*name->node, contenders), std::move(settings)};
  refuse_unheeded(entry);
  return entry;
}

std::vector<Entry> read_algorithms(const Settings& settings, size_t line, Contenders& contenders) {
  const Setting* list = find_setting(settings, "algorithms");
  if (list == nullptr) {
    throw LineError(line, "'algorithms' is missing; add, say, 'algorithms: [dynamic-hash, jm2]'");
  }
  std::vector<Entry> entries;
  for (const Node* node : list->node->items()) {
    if (lowercase(node->text) != "all") {
      entries.push_back(read_entry(*node, contenders));
      continue;
    }
    for (const joins::Algorithm* algorithm : joins::algorithms()) {
      entries.push_back({{algorithm}, {}});
    }
  }
  return entries;
}

std::vector<Settings> read_together(const Settings& settings) {
  const Setting* list = find_setting(settings, "together");
  if (list == nullptr) return {{}};
  return mapped(list->node->items(),
                [](const Node* node) { return read_settings(*node, Scope::kTogether); });
}

// Keeps the first of each name, grouped by tables in the order that those first appear.
class CaseList {
 public:
  bool add(Case a_case, size_t line) {
    std::string work = describe_work(a_case);
    const auto [known, is_new] = work_by_name_.try_emplace(a_case.name, work);
    if (known->second != work) {
      throw LineError(line, fmt::format("two different cases would be named {}; put them in "
                                        "separate experiments",
                                        a_case.name));
    }
    if (!is_new) return false;
    const auto group = group_by_tables_.try_emplace(describe_tables(a_case.tables), groups_.size());
    if (group.second) groups_.emplace_back();
    groups_[group.first->second].push_back(std::move(a_case));
    return true;
  }

  std::vector<Case> take() {
    std::vector<Case> cases;
    for (std::vector<Case>& group : groups_) {
      std::ranges::move(group, std::back_inserter(cases));
    }
    return cases;
  }

 private:
  std::map<std::string, std::string> work_by_name_;
  std::map<std::string, size_t> group_by_tables_;
  std::vector<std::vector<Case>> groups_;
};

[[noreturn]] void refuse_size(size_t line) {
  throw LineError(line,
                  fmt::format("the sweeps make more than {} cases, which is the limit; shorten "
                              "a list, or split the file",
                              kMaxCases));
}

}  // namespace

Sweep Sweeper::expand(const std::string& experiment, const Settings& settings, size_t line) {
  const std::vector<Entry> entries = read_algorithms(settings, line, contenders_);
  const bool has_claims = find_setting(settings, "claims") != nullptr;
  CaseList list;
  std::map<std::string, Values> values_by_name;
  for (const Settings& together : read_together(settings)) {
    for (const Entry& entry : entries) {
      Point point(overlay(overlay(settings, together), entry.settings), line, scale_);
      points_ += point.count_points(kMaxPoints);
      if (points_ > kMaxPoints) refuse_size(line);
      do {
        const Contender contender = contenders_.configure(entry.contender, entry.settings, point);
        std::optional<Case> a_case = read_case(point, files_, experiment, contender);
        if (!a_case) continue;
        if (has_claims) add_values(values_by_name[a_case->name], *a_case, point);
        const size_t joins = 1 + a_case->further_joins.size();
        if (list.add(std::move(*a_case), line)) cases_ += joins;
        if (cases_ > kMaxCases) refuse_size(line);
      } while (point.advance());
    }
  }
  Sweep sweep{list.take()};
  if (sweep.cases.empty())
    throw LineError(line, "none of the algorithms offers any of these kinds");
  if (!has_claims) return sweep;
  for (const Case& a_case : sweep.cases) {
    sweep.values.push_back(std::move(values_by_name.at(a_case.name)));
  }
  return sweep;
}

}  // namespace joinbench::workloads
