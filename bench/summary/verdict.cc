#include "bench/summary/verdict.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "bench/summary/ratio.h"

namespace joinbench::bench {
namespace {

struct Ranked {
  size_t position;
  Figures times;
  double ratio = 1;  // to the reference
};

// Medians would mislead: a contender that dropped out early missed the device's later moods. So
// each is held against the one that ran longest, in the rounds that the two shared.
std::vector<Ranked> rank(std::span<const Case* const> contenders) {
  std::vector<Ranked> ranking;
  for (size_t i = 0; i < contenders.size(); ++i) {
    const Case* a_case = contenders[i];
    if (a_case == nullptr || !a_case->timed() || a_case->is_auto()) continue;
    ranking.push_back({i, times_of(*a_case)});
  }
  if (ranking.empty()) return ranking;
  // Ties go by the run's own order, which no other run can change.
  std::ranges::sort(ranking, std::less(),
                    [&](const Ranked& each) { return contenders[each.position]; });
  const auto ran_less = [](const Ranked& a, const Ranked& b) {
    return a.times.values.size() < b.times.values.size();
  };
  const Figures& reference = std::max_element(ranking.begin(), ranking.end(), ran_less)->times;
  for (Ranked& ranked : ranking) {
    ranked.ratio = judge(ranked.times, reference).value;
  }
  std::stable_sort(ranking.begin(), ranking.end(),
                   [](const Ranked& a, const Ranked& b) { return a.ratio < b.ratio; });
  return ranking;
}

// Whoever shows it to be slower, it is not the fastest.
bool is_beaten(const Ranked& rival, std::span<const Ranked> ahead, size_t contenders) {
  return std::any_of(ahead.begin(), ahead.end(), [&](const Ranked& other) {
    return judge(rival.times, other.times, contenders).difference == Difference::kSlower;
  });
}

// To the digits that a result file gives a time.
double tidy(double ratio) { return std::round(ratio * 1e6) / 1e6; }

bool answers_differ(std::span<const Case* const> contenders) {
  const Case* known = nullptr;
  for (const Case* each : contenders) {
    if (each == nullptr || !each->timed()) continue;
    if (known != nullptr && !answers_agree(*known, *each)) return true;
    known = each;
  }
  return false;
}

double widest_gap(const Verdict& verdict, std::span<const Case* const> contenders) {
  double widest = 1;
  for (const size_t a : verdict.leaders) {
    for (const size_t b : verdict.leaders) {
      if (a >= b) continue;
      const Ratio ratio =
          judge(times_of(*contenders[a]), times_of(*contenders[b]), verdict.contenders);
      widest = std::max({widest, ratio.high, 1 / ratio.low});
    }
  }
  return widest;
}

// A skipped case was not measured, and so is no rival.
bool was_stopped(const Case* rival) {
  return rival != nullptr && !rival->is_auto() && rival->status == Case::Status::kTimedOut;
}

bool is_close(const Ratio& ratio) {
  return ratio.difference != Difference::kUnknown &&
         std::max(ratio.value, 1 / ratio.value) < 1 + kLevelWithin;
}

}  // namespace

std::string verdict_name(Verdict::Kind kind) {
  constexpr std::array kNames = {"none",      "cached", "unopposed", "untested",
                                 "undecided", "level",  "winner"};
  return kNames.at(static_cast<size_t>(kind));
}

Verdict decide(std::span<const Case* const> contenders) {
  if (answers_differ(contenders)) return {.answers_differ = true};
  const std::vector<Ranked> ranking = rank(contenders);
  if (ranking.empty()) return {};
  if (contenders[ranking.front().position]->seeks_least_memory()) return {.is_search = true};
  const Case& best = *contenders[ranking.front().position];
  Verdict verdict{.leaders = {ranking.front().position},
                  .contenders = ranking.size() + std::ranges::count_if(contenders, was_stopped)};
  bool untested = best.seconds().size() < 2;
  bool all_level = true;
  for (size_t place = 1; place < ranking.size(); ++place) {
    const Ratio ratio = judge(ranking[place].times, ranking.front().times, verdict.contenders);
    const bool once = ratio.difference == Difference::kUnknown;
    untested |= once;
    const bool trails =
        once ? ratio.value > 1 + kSmallestDifference
             : ratio.difference != Difference::kLevel &&
                   is_beaten(ranking[place], std::span(ranking).first(place), verdict.contenders);
    if (trails) {
      verdict.margin = std::min(verdict.margin.value_or(HUGE_VAL), tidy(ratio.value));
    } else {
      verdict.leaders.push_back(ranking[place].position);
      all_level &= ratio.difference == Difference::kLevel;
    }
  }
  double bound = widest_gap(verdict, contenders);
  for (size_t i = 0; i < contenders.size(); ++i) {
    if (!was_stopped(contenders[i]) || outlasts(*contenders[i], best)) continue;
    verdict.leaders.push_back(i);
    all_level = false;
    bound = HUGE_VAL;
  }
  if (verdict.leaders.size() > 1 && std::isfinite(bound)) verdict.bound = tidy(bound);
  const auto cached = [&](size_t leader) { return contenders[leader]->hides_device(); };
  if (std::any_of(verdict.leaders.begin(), verdict.leaders.end(), cached)) {
    verdict.kind = Verdict::Kind::kCached;
  } else if (verdict.contenders == 1) {
    verdict.kind = Verdict::Kind::kUnopposed;
  } else if (untested) {
    verdict.kind = Verdict::Kind::kUntested;
  } else if (verdict.leaders.size() == 1) {
    verdict.kind = Verdict::Kind::kWinner;
  } else {
    verdict.kind = all_level ? Verdict::Kind::kLevel : Verdict::Kind::kUndecided;
  }
  return verdict;
}

std::vector<Question> questions_of(const Verdict& verdict,
                                   std::span<const Case* const> contenders) {
  std::vector<Question> questions;
  const bool untested = verdict.kind == Verdict::Kind::kUntested;
  if (!untested && verdict.kind != Verdict::Kind::kUndecided) return questions;
  const Case* fastest = contenders[verdict.leaders.front()];
  for (size_t i = 0; i < contenders.size(); ++i) {
    const Case* rival = contenders[i];
    if (rival == nullptr || rival == fastest || !rival->timed() || rival->is_auto()) continue;
    if (!untested && !verdict.is_led_by(i)) continue;
    const Ratio ratio = judge(times_of(*rival), times_of(*fastest), verdict.contenders);
    if (!ratio.is_decided()) questions.push_back({fastest, rival, is_close(ratio)});
  }
  return questions;
}

std::optional<Question> question_of(const workloads::Claim& claim, const Case& subject,
                                    const Case& rival) {
  for (const Case* each : {&subject, &rival}) {
    if (each->is_unfinished() || each->hides_device()) return std::nullopt;
  }
  const Figures own = times_of(subject, claim.measure);
  const Figures other = times_of(rival, claim.measure).scaled(claim.factor);
  const Ratio ratio = own.values.empty() || other.values.empty() ? Ratio() : judge(own, other);
  if (ratio.is_decided()) return std::nullopt;
  return Question{&subject, &rival, is_close(ratio)};
}

}  // namespace joinbench::bench
