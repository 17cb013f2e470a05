// Comparisons for spreadsheets: plain numbers, and an empty cell for what is unknown.
#include <algorithm>

#include <fmt/format.h>

#include "bench/cli/text_table.h"
#include "bench/compare/views.h"
#include "bench/results/export.h"

namespace joinbench::bench {
namespace {

std::string number(std::optional<double> value) {
  return value ? fmt::format("{:.6g}", *value) : "";
}

std::string truth(bool value) { return value ? "true" : "false"; }

std::vector<std::string> case_row(const Comparison& comparison, const Contest& contest,
                                  const Setting& setting, size_t run, size_t contender) {
  const Race& race = setting.races[run];
  const Sample& sample = *race.samples[contender];
  const std::optional<Interval> interval = median_interval(sample.seconds);
  const std::optional<Ratio> ratio = ratio_to_first(setting, run, contender);
  const std::vector<size_t>& leaders = race.verdict.leaders;
  return {comparison.workload,
          contest.experiment.name,
          setting.label(),
          contest.contenders[contender],
          comparison.runs[run]->title,
          comparison.runs[run]->emulated ? "emulated" : "measured",
          status_name(sample.status),
          std::to_string(sample.seconds.size()),
          sample.timed() ? number(sample.median_seconds()) : "",
          interval ? number(interval->low) : "",
          interval ? number(interval->high) : "",
          interval ? number(interval->confidence) : "",
          number(sample.predicted_seconds),
          ratio ? number(ratio->value) : "",
          ratio ? difference_name(ratio->difference) : "",
          verdict_name(race.verdict.kind),
          truth(std::find(leaders.begin(), leaders.end(), contender) != leaders.end()),
          truth(setting.change_is_tested()),
          truth(sample.disturbed),
          truth(sample.cache_served),
          truth(sample.stalled),
          sample.bound(),
          number(sample.scale_to_avoid_cache)};
}

void add_setting(TextTable& table, const Comparison& comparison, const Contest& contest,
                 const Setting& setting) {
  for (size_t contender = 0; contender < contest.contenders.size(); ++contender) {
    for (size_t run = 0; run < setting.races.size(); ++run) {
      if (setting.races[run].samples[contender] == nullptr) continue;
      table.add_row(case_row(comparison, contest, setting, run, contender));
    }
  }
}

}  // namespace

std::string comparisons_as_csv(std::span<const Comparison> comparisons) {
  std::vector<TextTable::Column> columns;
  for (const char* title : {"workload",
                            "experiment",
                            "setting",
                            "algorithm",
                            "device",
                            "provenance",
                            "status",
                            "repetitions",
                            "median_seconds",
                            "low_seconds",
                            "high_seconds",
                            "confidence",
                            "predicted_seconds",
                            "ratio_to_first",
                            "against_first",
                            "verdict",
                            "leads",
                            "winner_changes",
                            "disturbed",
                            "cache_served",
                            "stalled",
                            "bound",
                            "scale_to_avoid_cache"}) {
    columns.push_back({title});
  }
  TextTable table(columns);
  for (const Comparison& comparison : comparisons) {
    for (const Contest& contest : comparison.contests) {
      for (const Setting& setting : contest.settings) {
        add_setting(table, comparison, contest, setting);
      }
    }
  }
  return table.csv();
}

}  // namespace joinbench::bench
