#include "bench/views/phrases.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "bench/output/format.h"
#include "bench/results/statistics.h"
#include "joins/registry.h"

namespace joinbench::bench {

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
    case Verdict::Kind::kUndecided:
      if (closeness(verdict).empty()) return fmt::format("undecided between {}", who);
      return fmt::format("{}{}", fmt::join(leaders, " or "), closeness(verdict));
    case Verdict::Kind::kLevel:
      return fmt::format("{} are level, within {}", who, format_percent(kLevelWithin));
    case Verdict::Kind::kWinner:
      return fmt::format("{} wins{}", who, verdict.margin ? margin : ": no rival finished");
    default:
      return verdict.answers_differ ? "not compared, since the answers differ"
                                    : "no contender was timed";
  }
}

std::string standing_in(const Race& race, size_t contender) {
  if (!race.verdict.is_led_by(contender) || !race.verdict.is_contested()) return "";
  if (race.verdict.kind == Verdict::Kind::kUntested) return "led once";
  return verdict_name(race.verdict.kind);
}

std::string closeness(const Verdict& verdict) {
  constexpr double kWidestBound = 1.5;
  if (verdict.bound.value_or(HUGE_VAL) > kWidestBound) return "";
  return fmt::format(", within {:.0f}% of each other", std::ceil(100 * (*verdict.bound - 1)));
}

bool is_wide_open(const Verdict& verdict) {
  return verdict.kind == Verdict::Kind::kUndecided && closeness(verdict).empty();
}

std::string family_of(const Case& a_case) {
  if (a_case.is_database()) return "database";
  for (const joins::Algorithm* algorithm : joins::algorithms()) {
    if (algorithm->name == a_case.algorithm) return algorithm->family;
  }
  return "";
}

std::string format_factor(double ratio) {
  return fmt::format("{:.{}f}", ratio, ratio < 1.15 ? 2 : ratio < 9.95 ? 1 : 0);
}

std::string format_median(const Case& a_case) {
  const bool is_bound = 2 * a_case.count_time_outs() >= a_case.count_in(a_case.state);
  return (is_bound ? "over " : "") + format_seconds(a_case.median_seconds());
}

std::string format_spread(const std::vector<double>& seconds) {
  const std::optional<Interval> interval = median_interval(seconds);
  return interval ? format_seconds(interval->low) + " to " + format_seconds(interval->high) : "";
}

std::string marks_of(const Run& run, const Case& a_case, std::set<std::string>& notes) {
  std::string text;
  const auto mark = [&](char letter, const std::string& note) {
    text += letter;
    notes.insert(fmt::format("{} {}", letter, note));
  };
  if (a_case.disturbed()) mark('!', "Other I/O on the device disturbed a repetition.");
  if (a_case.stalled()) {
    mark('s', "A repetition was stalled: by other processes, a CPU quota, the host or a pause.");
  }
  if (a_case.scale_to_avoid_cache()) {
    mark('c', fmt::format("Faster than the medium allows: the device's cache served it. "
                          "--scale {:g} avoids that.",
                          *run.scale_to_avoid_cache()));
  } else if (a_case.cache_served()) {
    mark('c', "A cache served reads that should have reached the device.");
  }
  if (a_case.count_time_outs() > 0) {
    mark('t', "A repetition met the time limit, and counts as having taken at least that.");
  }
  if (!a_case.first().random_requests && !a_case.is_database()) {
    mark('f', "Shares are by position in each file, for want of physical addresses.");
  }
  return text;
}

std::string why_untimed(const Case& a_case, std::set<std::string>& notes) {
  std::string status = status_name(a_case.status);
  std::replace(status.begin(), status.end(), '_', ' ');
  if (a_case.skipped_as_too_slow()) {
    notes.insert("skipped: predicted to need over twice the time limit; --try-all runs it anyway.");
  } else if (a_case.has_failed() || a_case.status == Case::Status::kSkipped) {
    notes.insert(fmt::format("{}: {}", status, printable(a_case.message)));
  } else {
    notes.insert(fmt::format("timed out: {}; --time-limit allows more.", a_case.message));
  }
  return status;
}

std::optional<RequestShares> request_shares(const Repetition& each) {
  const auto count = [&](std::optional<double> by_address, std::optional<double> by_file) {
    return (each.random_requests ? by_address : by_file).value_or(0);
  };
  const double sequential = count(each.sequential_requests, each.file_sequential_requests);
  const double skip = count(each.skip_requests, each.file_skip_requests);
  const double random = count(each.random_requests, each.file_random_requests);
  const double all = sequential + skip + random;
  if (all == 0) return std::nullopt;
  return RequestShares{sequential / all, skip / all, random / all};
}

}  // namespace joinbench::bench
