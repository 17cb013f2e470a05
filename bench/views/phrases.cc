#include "bench/views/phrases.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "bench/output/format.h"
#include "workloads/mapped.h"

namespace joinbench::bench {

std::string short_name(const Experiment& experiment, const Contender& contender) {
  const std::string name = contender.name();
  const bool is_implied = experiment.has_one_algorithm() && !contender.choices.empty();
  return is_implied ? name.substr(contender.algorithm.size() + 1) : name;
}

std::string short_label(const Experiment& experiment, const Setting& setting) {
  std::vector<std::string> parts;
  for (const workloads::Parameter& parameter : setting.parameters) {
    const auto has_it = [&](const Setting& other) {
      return std::ranges::count(other.parameters, parameter) > 0;
    };
    if (std::ranges::all_of(experiment.settings, has_it)) continue;
    parts.push_back(parameter.key + " " + parameter.text);
  }
  return parts.empty() ? setting.label() : fmt::format("{}", fmt::join(parts, " with "));
}

std::string name_some(std::span<const std::string> names, std::string_view conjunction) {
  constexpr size_t kMostNamed = 3;
  if (names.size() < 2) return names.empty() ? "" : names.front();
  const bool is_cut = names.size() > kMostNamed + 1;
  const size_t before = is_cut ? kMostNamed : names.size() - 1;
  return fmt::format("{} {} {}", fmt::join(names.first(before), ", "), conjunction,
                     is_cut ? plural(names.size() - before, "other") : names.back());
}

std::string describe(const Verdict& verdict, const Experiment& experiment) {
  const auto leaders = workloads::mapped(verdict.leaders, [&](size_t leader) {
    return short_name(experiment, experiment.contenders[leader]);
  });
  const std::string who = name_some(leaders, "and");
  const std::string margin = verdict.margin ? " by " + format_ratio(*verdict.margin) : "";
  switch (verdict.kind) {
    case Verdict::Kind::kCached:
      return fmt::format("no winner: {} led with the help of a cache", who);
    case Verdict::Kind::kUnopposed:
      return fmt::format("only {} was timed", who);
    case Verdict::Kind::kUntested:
      return fmt::format("{} led{}, but one repetition cannot rule out noise", who, margin);
    case Verdict::Kind::kUndecided:
      if (!verdict.is_close()) return fmt::format("undecided between {}", who);
      return name_some(leaders, "or") + closeness(*verdict.bound);
    case Verdict::Kind::kLevel:
      return fmt::format("{} are level, within {}", who, format_percent(kLevelWithin));
    case Verdict::Kind::kWinner:
      return fmt::format("{} wins{}", who, verdict.margin ? margin : ": no rival finished");
    default:
      if (verdict.is_search) return "each in its own least memory, so the times are not raced";
      return verdict.answers_differ ? "not compared, since the answers differ"
                                    : "no contender was timed";
  }
}

std::string closeness(double bound) {
  return fmt::format(", within {:.0f}% of each other", std::ceil(100 * (bound - 1)));
}

std::string format_factor(double ratio) {
  return fmt::format("{:.{}f}", ratio, ratio < 1.15 ? 2 : ratio < 9.95 ? 1 : 0);
}

std::string format_range(Range range) {
  const std::string least = format_factor(range.least);
  const std::string most = format_factor(range.most);
  return least == most ? most : least + " to " + most;
}

}  // namespace joinbench::bench
