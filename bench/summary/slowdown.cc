#include "bench/summary/slowdown.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <tuple>

namespace joinbench::bench {
namespace {

using KindOfWork = std::pair<std::string, Purpose>;

KindOfWork kind_of_work(const Case& a_case, const Race& race) {
  if (a_case.is_database()) return {a_case.algorithm, race.purpose()};
  if (a_case.is_batch()) return {"", Purpose::kBatches};
  return {"", family_of(a_case) == "index" ? Purpose::kLookUps : Purpose::kWholeTables};
}

Slowdown sum_up(const KindOfWork& work, const std::vector<Ratio>& ratios, const Run& run,
                const Run& baseline) {
  std::vector<double> logs;
  std::map<Difference, size_t> counts;
  for (const Ratio& ratio : ratios) {
    logs.push_back(std::log(ratio.value));
    ++counts[ratio.difference];
  }
  const bool is_slower = median(logs) >= 0;
  Difference difference = counts.size() == 1 ? counts.begin()->first : Difference::kUndecided;
  if (2 * counts[is_slower ? Difference::kSlower : Difference::kFaster] > ratios.size()) {
    difference = Difference::kSlower;
  }
  for (double& each : logs) {
    if (!is_slower) each = -each;
  }
  return {.slower = is_slower ? &run : &baseline,
          .faster = is_slower ? &baseline : &run,
          .purpose = work.second,
          .database = work.first,
          .difference = difference,
          .typical = std::exp(median(logs)),
          .range = {std::exp(std::ranges::min(logs)), std::exp(std::ranges::max(logs))}};
}

}  // namespace

const Run& baseline_of(std::span<const Run* const> runs) {
  return *std::ranges::min(runs, {}, [](const Run* run) {
    return std::tuple(run->state == DeviceState::kSustained, -run->sequential_read_bytes_per_second,
                      run->title);
  });
}

std::vector<Slowdown> find_slowdowns(const Comparison& comparison) {
  const Run& baseline = baseline_of(comparison.runs);
  std::vector<Slowdown> slowdowns;
  for (size_t position = 0; position < comparison.runs.size(); ++position) {
    const Run& run = *comparison.runs[position];
    if (&run == &baseline) continue;
    std::map<KindOfWork, std::vector<Ratio>> ratios;
    std::set<const Case*> seen;  // a case may stand in several settings
    for (const Experiment& experiment : comparison.experiments) {
      for (const Setting& setting : experiment.settings) {
        const Race& race = setting.races[position];
        for (const Case* each : race.cases) {
          if (each == nullptr || race.verdict.leaders.empty() || !seen.insert(each).second)
            continue;
          const Case* other = baseline.find(each->name);
          const std::optional<Ratio> ratio = judge_across(run, each, baseline, other);
          // Where `auto` chose another kind of join, the ratio is of neither kind.
          if (!ratio || kind_of_work(*each, race) != kind_of_work(*other, race)) continue;
          ratios[kind_of_work(*each, race)].push_back(*ratio);
        }
      }
    }
    for (const auto& [work, its_ratios] : ratios) {
      slowdowns.push_back(sum_up(work, its_ratios, run, baseline));
    }
  }
  return slowdowns;
}

}  // namespace joinbench::bench
