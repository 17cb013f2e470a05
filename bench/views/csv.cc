// Results for spreadsheets: plain numbers, and an empty cell for what is unknown.
#include <array>

#include <fmt/format.h>

#include "bench/output/text_table.h"
#include "bench/summary/columns.h"
#include "bench/views/exports.h"
#include "workloads/mapped.h"

namespace joinbench::bench {
namespace {

// Scripts may count them, so a new one goes at the end.
constexpr auto kCsvColumns = std::to_array<std::string_view>({"workload",
                                                              "experiment",
                                                              "setting",
                                                              "contender",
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
                                                              "time_outs",
                                                              "name",
                                                              "margin",
                                                              "against_fastest",
                                                              "memory_bytes",
                                                              "rows_out",
                                                              "spill_write_bytes",
                                                              "peak_rss_bytes",
                                                              "temp_peak_bytes",
                                                              "least_memory_bytes",
                                                              "chosen_plan"});

std::string csv_cell(const CellValue& value, Unit unit) {
  if (const auto* text = std::get_if<std::string>(&value)) return *text;
  if (const auto* mark = std::get_if<bool>(&value)) return fmt::to_string(*mark);
  const auto* figure = std::get_if<double>(&value);
  if (figure == nullptr) return "";
  const bool is_whole = unit == Unit::kBytes || unit == Unit::kNumber;
  return fmt::format("{:.{}g}", *figure, is_whole ? 16 : 6);
}

template <typename Value>
std::string if_known(const std::optional<Value>& value) {
  return value ? fmt::to_string(*value) : "";
}

TextTable table_titled(std::span<const std::string_view> titles) {
  return TextTable(workloads::mapped(titles, [](std::string_view title) {
    return TextTable::Column{std::string(title == "contender" ? "algorithm" : title)};
  }));
}

}  // namespace

std::string summaries_as_csv(std::span<const Summary> summaries) {
  TextTable table = table_titled(kCsvColumns);
  for (const Summary& summary : summaries) {
    for (const Experiment& experiment : summary.comparison.experiments) {
      for (const CaseRow& row : rows_of(experiment)) {
        table.add_row(workloads::mapped(kCsvColumns, [&](std::string_view key) {
          return csv_cell(column_for(key).value(row), column_for(key).unit);
        }));
      }
    }
  }
  return table.csv();
}

std::string repetitions_csv(std::span<const Run> runs) {
  TextTable table = table_titled(std::to_array<std::string_view>(
      {"name", "iterations", "real_time", "cpu_time", "time_unit", "label", "provenance",
       "moved_bytes", "spill_write_bytes", "io_wait_seconds", "bound", "disturbed", "stalled",
       "cache_served", "device_state", "peak_rss_bytes", "temp_peak_bytes", "least_memory_bytes"}));
  for (const Run& run : runs) {
    for (const Case& a_case : run.cases) {
      for (const Repetition& each : a_case.repetitions) {
        // A repetition that was resumed from a folded result has only its times.
        const auto known = [&](const auto& value) {
          return each.read_bytes ? fmt::to_string(value) : "";
        };
        table.add_row({a_case.name, "1", fmt::to_string(each.seconds), if_known(each.cpu_seconds),
                       "s", run.label, run.provenance(), known(each.moved_bytes()),
                       if_known(each.spill_write_bytes), if_known(each.io_wait_seconds), each.bound,
                       known(each.disturbed == true), known(each.stalled == true),
                       known(each.cache_served == true),
                       each.device_state ? state_name(each.state()) : "",
                       if_known(each.peak_rss_bytes), if_known(each.temp_peak_bytes),
                       if_known(each.least_memory_bytes)});
      }
    }
  }
  return table.csv();
}

}  // namespace joinbench::bench
