#include "bench/views/wins.h"

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "bench/output/text_table.h"

namespace joinbench::bench {
namespace {

enum class WinPlace { kWon, kLevel, kLost, kUndecided };

struct WinTally {
  std::array<size_t, 4> settings = {};  // by place
  std::set<std::string> experiments_won;
};

// Whether the race says anything of it: it has a time, or a limit that the leader kept.
bool took_part(const Case* a_case, const Race& race) {
  if (a_case == nullptr || a_case->is_auto() || race.verdict.leaders.empty()) return false;
  const double best_seconds = race.cases[race.verdict.leaders.front()]->median_seconds();
  return a_case->timed() || (a_case->status == Case::Status::kTimedOut &&
                             a_case->time_limit_seconds > best_seconds * (1 + kLevelWithin));
}

std::optional<WinPlace> place_in(const Race& race, const std::string& algorithm) {
  bool entered = false;
  bool opposed = false;
  for (const Case* a_case : race.cases) {
    if (took_part(a_case, race)) (a_case->algorithm == algorithm ? entered : opposed) = true;
  }
  if (!entered || !opposed) return std::nullopt;
  const Verdict& verdict = race.verdict;
  if (verdict.kind != Verdict::Kind::kWinner && !verdict.is_tie()) return WinPlace::kUndecided;
  const auto is_own = [&](size_t leader) { return race.cases[leader]->algorithm == algorithm; };
  if (std::ranges::all_of(verdict.leaders, is_own)) return WinPlace::kWon;
  if (std::ranges::none_of(verdict.leaders, is_own)) return WinPlace::kLost;
  return verdict.kind == Verdict::Kind::kLevel ? WinPlace::kLevel : WinPlace::kUndecided;
}

// By whether the device is emulated, so that measured ones come first, and then by its name.
using Tallies = std::map<std::pair<bool, std::string>, WinTally>;

void add_experiment(Tallies& tallies, const Comparison& comparison, const Experiment& experiment,
                    const std::string& algorithm) {
  std::string where = comparison.workload;
  if (experiment.spec.name != where) where += "/" + experiment.spec.name;
  for (const Setting& setting : experiment.settings) {
    for (size_t at = 0; at < comparison.runs.size(); ++at) {
      const std::optional<WinPlace> place = place_in(setting.races[at], algorithm);
      if (!place) continue;
      const Run& run = *comparison.runs[at];
      WinTally& tally = tallies[{run.emulated, run.device}];
      ++tally.settings.at(static_cast<size_t>(*place));
      if (*place == WinPlace::kWon) tally.experiments_won.insert(where);
    }
  }
}

}  // namespace

std::string wins_markdown(std::span<const Comparison> comparisons,
                          std::span<const std::string> algorithms) {
  constexpr TextTable::Align kRight = TextTable::Align::kRight;
  TextTable table({{"Algorithm"},
                   {"Device"},
                   {"Won", kRight},
                   {"Level", kRight},
                   {"Lost", kRight},
                   {"Undecided", kRight},
                   {"Where it won"}});
  for (const std::string& algorithm : algorithms) {
    Tallies tallies;
    for (const Comparison& comparison : comparisons) {
      for (const Experiment& experiment : comparison.experiments) {
        add_experiment(tallies, comparison, experiment, algorithm);
      }
    }
    if (tallies.empty()) table.add_row({algorithm, "raced on none"});
    for (const auto& [device, tally] : tallies) {
      const auto& [emulated, name] = device;
      std::vector<std::string> row = {algorithm, emulated ? name : name + " (measured)"};
      for (const size_t count : tally.settings) {
        row.push_back(std::to_string(count));
      }
      row.push_back(fmt::format("{}", fmt::join(tally.experiments_won, ", ")));
      table.add_row(std::move(row));
    }
  }
  return table.markdown();
}

}  // namespace joinbench::bench
