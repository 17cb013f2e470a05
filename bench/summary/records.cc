#include "bench/summary/records.h"

#include <algorithm>
#include <cmath>

namespace joinbench::bench {
namespace {

// Whether the race says anything of it: it has a time, or a limit that the leader kept.
bool took_part(const Case* a_case, const Race& race) {
  if (a_case == nullptr || a_case->is_auto() || race.verdict.leaders.empty()) return false;
  const double best_seconds = race.fastest().median_seconds();
  return a_case->timed() || (a_case->status == Case::Status::kTimedOut &&
                             a_case->time_limit_seconds > best_seconds * (1 + kLevelWithin));
}

// Null if the race does not count.
size_t WinRecord::*outcome_in(const Race& race, const std::string& algorithm) {
  bool entered = false;
  bool opposed = false;
  for (const Case* a_case : race.cases) {
    if (took_part(a_case, race)) (a_case->algorithm == algorithm ? entered : opposed) = true;
  }
  if (!entered || !opposed) return nullptr;
  const Verdict& verdict = race.verdict;
  if (verdict.kind <= Verdict::Kind::kUntested) return &WinRecord::undecided;
  const auto is_own = [&](size_t leader) { return race.cases[leader]->algorithm == algorithm; };
  if (std::ranges::all_of(verdict.leaders, is_own)) return &WinRecord::won;
  if (std::ranges::none_of(verdict.leaders, is_own)) return &WinRecord::lost;
  return verdict.kind == Verdict::Kind::kLevel ? &WinRecord::level : &WinRecord::undecided;
}

// By setting, unless a cache decided it.
std::map<std::string, double> best_seconds(const Summary& summary) {
  std::map<std::string, double> seconds;
  for (const Experiment& experiment : summary.comparison.experiments) {
    for (const Setting& setting : experiment.settings) {
      const Race& race = setting.races.front();
      if (race.verdict.kind < Verdict::Kind::kUnopposed) continue;
      seconds[experiment.spec.name + '/' + setting.label()] = race.fastest().median_seconds();
    }
  }
  return seconds;
}

}  // namespace

std::map<std::pair<bool, std::string>, WinRecord> win_records(std::span<const Summary> summaries,
                                                              const std::string& algorithm) {
  std::map<std::pair<bool, std::string>, WinRecord> records;
  for (const Summary& summary : summaries) {
    for (const Experiment& experiment : summary.comparison.experiments) {
      std::string where = summary.comparison.workload;
      if (experiment.spec.name != where) where += "/" + experiment.spec.name;
      for (const Setting& setting : experiment.settings) {
        for (const Race& race : setting.races) {
          size_t WinRecord::*const outcome = outcome_in(race, algorithm);
          if (outcome == nullptr) continue;
          WinRecord& record = records[{race.run->emulated, race.run->device}];
          ++(record.*outcome);
          if (outcome == &WinRecord::won) record.experiments_won.insert(where);
        }
      }
    }
  }
  return records;
}

std::vector<std::optional<double>> relative_times(std::span<const Summary* const> alike) {
  std::vector<std::map<std::string, double>> bests;
  std::map<std::string, size_t> counts;
  for (const Summary* summary : alike) {
    for (const auto& [setting, seconds] : bests.emplace_back(best_seconds(*summary))) {
      ++counts[setting];
    }
  }
  std::erase_if(counts, [&](const auto& each) { return 2 * each.second <= alike.size(); });
  std::vector<std::optional<double>> times(alike.size());
  double least = HUGE_VAL;
  for (size_t i = 0; i < alike.size(); ++i) {
    std::vector<double> logs;
    for (const auto& [setting, seconds] : bests[i]) {
      if (counts.contains(setting)) logs.push_back(std::log(seconds));
    }
    if (logs.empty() || logs.size() < counts.size()) continue;
    times[i] = std::exp(mean(logs));
    least = std::min(least, *times[i]);
  }
  for (std::optional<double>& each : times) {
    if (each) *each /= least;
  }
  return times;
}

}  // namespace joinbench::bench
