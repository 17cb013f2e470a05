#include "bench/results/verdict.h"

#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "bench/cli/format.h"

namespace joinbench::bench {
namespace {

std::vector<size_t> rank_by_median(std::span<const Sample* const> contenders) {
  std::vector<size_t> ranking;
  for (size_t i = 0; i < contenders.size(); ++i) {
    const Sample* sample = contenders[i];
    if (sample != nullptr && sample->timed() && !sample->is_auto()) ranking.push_back(i);
  }
  std::stable_sort(ranking.begin(), ranking.end(), [&](size_t a, size_t b) {
    return contenders[a]->median_seconds() < contenders[b]->median_seconds();
  });
  return ranking;
}

// A case that timed out was measured to take longer than its limit. A skipped one was not measured.
bool outlasts(const Sample* rival, const Sample& best) {
  if (rival == nullptr || rival->is_auto()) return false;
  const double slowest = *std::max_element(best.seconds.begin(), best.seconds.end());
  return rival->status == Sample::Status::kTimedOut &&
         rival->time_limit_seconds > slowest * (1 + kSmallestDifference);
}

}  // namespace

std::string verdict_name(Verdict::Kind kind) {
  constexpr std::array kNames = {"none", "cached", "unopposed", "untested", "tie", "winner"};
  return kNames.at(static_cast<size_t>(kind));
}

Verdict decide(std::span<const Sample* const> contenders) {
  const std::vector<size_t> ranking = rank_by_median(contenders);
  if (ranking.empty()) return {};
  const Sample& best = *contenders[ranking.front()];
  Verdict verdict{.leaders = {ranking.front()}};
  bool untested = best.seconds.size() < 2;
  for (const size_t rival : std::span(ranking).subspan(1)) {
    const Difference difference = judge(best.seconds, contenders[rival]->seconds);
    const double ratio = contenders[rival]->median_seconds() / best.median_seconds();
    untested |= difference == Difference::kUnknown;
    if (difference == Difference::kNoise || ratio <= 1 + kSmallestDifference) {
      verdict.leaders.push_back(rival);
    } else if (!verdict.margin) {
      verdict.margin = ratio;
    }
  }
  const auto beaten = [&](const Sample* rival) { return outlasts(rival, best); };
  const auto cached = [&](size_t leader) { return contenders[leader]->hides_device; };
  if (std::any_of(verdict.leaders.begin(), verdict.leaders.end(), cached)) {
    verdict.kind = Verdict::Kind::kCached;
  } else if (ranking.size() == 1 && std::none_of(contenders.begin(), contenders.end(), beaten)) {
    verdict.kind = Verdict::Kind::kUnopposed;
  } else if (untested) {
    verdict.kind = Verdict::Kind::kUntested;
  } else {
    verdict.kind = verdict.leaders.size() > 1 ? Verdict::Kind::kTie : Verdict::Kind::kWinner;
  }
  return verdict;
}

std::string describe(const Verdict& verdict, std::span<const std::string> names) {
  std::vector<std::string> leaders;
  leaders.reserve(verdict.leaders.size());
  for (const size_t leader : verdict.leaders) {
    leaders.push_back(names[leader]);
  }
  const std::string who = enumerate(leaders);
  const std::string margin = verdict.margin ? " by " + format_ratio(*verdict.margin) : "";
  switch (verdict.kind) {
    case Verdict::Kind::kCached:
      return fmt::format("no winner: {} led with the help of a cache", who);
    case Verdict::Kind::kUnopposed:
      return fmt::format("only {} was timed", who);
    case Verdict::Kind::kUntested:
      return fmt::format("{} led{}, but one repetition cannot rule out noise", who, margin);
    case Verdict::Kind::kTie:
      return fmt::format("no winner: {} are within noise", who);
    case Verdict::Kind::kWinner:
      return fmt::format("{} wins{}", who, verdict.margin ? margin : ": no rival finished");
    default:
      return "no contender was timed";
  }
}

std::string enumerate(std::span<const std::string> items) {
  std::string text;
  for (size_t i = 0; i < items.size(); ++i) {
    if (i > 0) text += i + 1 == items.size() ? " and " : ", ";
    text += items[i];
  }
  return text;
}

}  // namespace joinbench::bench
