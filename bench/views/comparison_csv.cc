// Comparisons for spreadsheets: plain numbers, and an empty cell for what is unknown.
#include <algorithm>

#include <fmt/format.h>

#include "bench/output/text_table.h"
#include "bench/results/statistics.h"
#include "bench/views/comparison_json.h"
#include "bench/views/comparison_text.h"

namespace joinbench::bench {
namespace {

std::string number(std::optional<double> value) {
  return value ? fmt::format("{:.6g}", *value) : "";
}

std::string truth(bool value) { return value ? "true" : "false"; }

std::vector<std::string> case_row(const Comparison& comparison, const Experiment& experiment,
                                  const Setting& setting, size_t run, size_t contender) {
  const Race& race = setting.races[run];
  const Case& a_case = *race.cases[contender];
  const std::optional<Interval> interval = median_interval(a_case.seconds());
  const std::optional<Ratio> ratio = ratio_to_first(setting, run, contender);
  return {comparison.workload,
          experiment.spec.name,
          setting.label(),
          experiment.contenders[contender],
          comparison.runs[run]->title,
          comparison.runs[run]->provenance(),
          status_name(a_case.status),
          std::to_string(a_case.seconds().size()),
          a_case.timed() ? number(a_case.median_seconds()) : "",
          interval ? number(interval->low) : "",
          interval ? number(interval->high) : "",
          interval ? number(interval->confidence) : "",
          number(a_case.predicted_seconds()),
          ratio ? number(ratio->value) : "",
          ratio ? difference_name(ratio->difference) : "",
          verdict_name(race.verdict.kind),
          truth(race.verdict.is_led_by(contender)),
          truth(setting.change_is_tested()),
          truth(a_case.disturbed()),
          truth(a_case.cache_served()),
          truth(a_case.stalled()),
          a_case.bound(),
          number(a_case.scale_to_avoid_cache()),
          state_name(race.run->state),
          std::to_string(a_case.count_time_outs())};
}

void add_setting(TextTable& table, const Comparison& comparison, const Experiment& experiment,
                 const Setting& setting) {
  for (size_t contender = 0; contender < experiment.contenders.size(); ++contender) {
    for (size_t run = 0; run < setting.races.size(); ++run) {
      if (setting.races[run].cases[contender] == nullptr) continue;
      table.add_row(case_row(comparison, experiment, setting, run, contender));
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
                            "scale_to_avoid_cache",
                            "device_state",
                            "time_outs"}) {
    columns.push_back({title});
  }
  TextTable table(columns);
  for (const Comparison& comparison : comparisons) {
    for (const Experiment& experiment : comparison.experiments) {
      for (const Setting& setting : experiment.settings) {
        add_setting(table, comparison, experiment, setting);
      }
    }
  }
  return table.csv();
}

}  // namespace joinbench::bench
