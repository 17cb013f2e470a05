#include "bench/summary/columns.h"

#include <algorithm>
#include <array>

#include <nlohmann/json.hpp>

#include "bench/summary/claims.h"
#include "io/error.h"

namespace joinbench::bench {
namespace {

CellValue cell(const std::string& text) { return text.empty() ? CellValue() : text; }
CellValue cell(std::optional<double> figure) { return figure ? *figure : CellValue(); }

// The repetition of median time stands for its case.
template <auto kMember>
CellValue of_middle(const CaseRow& row) {
  return row.a_case().timed() ? cell(row.a_case().middle().*kMember) : CellValue();
}

template <auto kMember>
CellValue of_first(const CaseRow& row) {
  return row.a_case().timed() ? cell(row.a_case().first().*kMember) : CellValue();
}

// For a key that only the first repetition may have, or that the typed model does not name.
CellValue of_entry(const CaseRow& row, const char* key) {
  if (!row.a_case().timed()) return {};
  if (row.recorded.empty()) row.recorded = recorded_figures(row.a_case());
  return row.recorded.contains(key) ? row.recorded.at(key) : CellValue();
}

template <double Interval::*kMember>
CellValue of_interval(const CaseRow& row) {
  const std::optional<Interval> interval = median_interval(row.a_case().seconds());
  return interval ? (*interval).*kMember : CellValue();
}

template <double TimeParts::*kMember>
CellValue of_time_parts(const CaseRow& row) {
  const std::optional<TimeParts> parts = time_parts(*row.race.run, row.a_case());
  return parts ? (*parts).*kMember : CellValue();
}

template <auto kRatios>
CellValue ratio_in(const CaseRow& row) {
  const std::optional<Ratio>& ratio = (row.race.*kRatios)[row.contender];
  return ratio ? ratio->value : CellValue();
}

template <auto kRatios>
CellValue difference_in(const CaseRow& row) {
  const std::optional<Ratio>& ratio = (row.race.*kRatios)[row.contender];
  return ratio ? difference_name(ratio->difference) : CellValue();
}

// Of the sequential, skip and random requests. They go by address where that is known.
template <size_t kPattern>
CellValue request_share(const CaseRow& row) {
  if (!row.a_case().timed()) return {};
  const Repetition& each = row.a_case().middle();
  const std::array counts =
      each.random_requests
          ? std::array{each.sequential_requests, each.skip_requests, each.random_requests}
          : std::array{each.file_sequential_requests, each.file_skip_requests,
                       each.file_random_requests};
  const double all = counts[0].value_or(0) + counts[1].value_or(0) + counts[2].value_or(0);
  return all == 0 ? CellValue() : counts[kPattern].value_or(0) / all;
}

CellValue io_rate(const CaseRow& row) {
  if (!row.a_case().timed() || !row.a_case().middle().read_bytes) return {};
  return row.a_case().middle().moved_bytes() / row.a_case().middle().seconds;
}

CellValue io_wait_share(const CaseRow& row) {
  if (!row.a_case().timed() || !row.a_case().middle().io_wait_seconds) return {};
  const Repetition& middle = row.a_case().middle();
  return *middle.io_wait_seconds / (middle.seconds * *row.a_case().threads);
}

CellValue cpu_share(const CaseRow& row) {
  if (!row.a_case().timed() || !row.a_case().middle().cpu_seconds) return {};
  return *row.a_case().middle().cpu_seconds / row.a_case().middle().seconds;
}

CellValue floor_seconds(const CaseRow& row) {
  return row.a_case().is_database() ? of_middle<&Repetition::medium_seconds>(row)
                                    : of_time_parts<&TimeParts::floor_seconds>(row);
}

CellValue fastest_beside(const CaseRow& row) {
  if (!row.race.medians_mislead(row.contender)) return {};
  return row.race.margins[row.contender]->other_median;
}

CellValue is_placed_by_file(const CaseRow& row) {
  if (!row.a_case().timed()) return {};
  const Repetition& middle = row.a_case().middle();
  return !middle.random_requests && middle.file_random_requests;
}

CellValue device_state(const CaseRow& row) {
  const auto is_watched = [](const Repetition* each) { return each->device_state.has_value(); };
  if (std::ranges::none_of(row.a_case().counted(), is_watched)) return {};
  return std::string(state_name(row.race.run->state));
}

using enum Unit;

constexpr auto kPlaceColumns = std::to_array<CaseColumn>({
    {"workload", "workload", kText,
     [](const CaseRow& row) { return cell(row.race.run->workload); }},
    {"experiment", "experiment", kText,
     [](const CaseRow& row) { return cell(row.experiment.spec.name); }},
    {"setting", "setting", kText, [](const CaseRow& row) { return cell(row.setting.label()); }},
    {"device", "device", kText, [](const CaseRow& row) { return cell(row.race.run->title); }},
    {"provenance", "provenance", kText,
     [](const CaseRow& row) { return cell(row.race.run->provenance()); }},
    {"device_state", "state", kText, device_state},
    {"verdict", "verdict", kText,
     [](const CaseRow& row) { return cell(verdict_name(row.race.verdict.kind)); }},
    {"leads", "leads", kMark,
     [](const CaseRow& row) -> CellValue { return row.race.verdict.is_led_by(row.contender); }},
    {"winner_changes", "winner changes", kMark,
     [](const CaseRow& row) -> CellValue { return row.setting.change_is_tested(); }},
});

constexpr auto kCaseColumns = std::to_array<CaseColumn>({
    {"contender", "contender", kText,
     [](const CaseRow& row) { return cell(row.experiment.contenders[row.contender].name()); }},
    {"name", "case", kText, [](const CaseRow& row) { return cell(row.a_case().name); }},
    {"status", "status", kText,
     [](const CaseRow& row) { return cell(status_name(row.a_case().status)); }},
    {"message", "message", kText, [](const CaseRow& row) { return cell(row.a_case().message); }},
    {"failure", "later failure", kText,
     [](const CaseRow& row) { return cell(row.a_case().failure); }},
    {"time_limit_seconds", "time limit", kSeconds,
     [](const CaseRow& row) { return cell(row.a_case().time_limit_seconds); }},
    {"predicted_seconds", "predicted", kSeconds,
     [](const CaseRow& row) { return cell(row.a_case().predicted_seconds()); }},

    {"median_seconds", "median", kSeconds,
     [](const CaseRow& row) {
       return row.a_case().timed() ? row.a_case().median_seconds() : CellValue();
     }},
    {"median_is_lower_bound", "lower bound", kMark,
     [](const CaseRow& row) -> CellValue {
       return row.a_case().timed() &&
              2 * row.a_case().count_time_outs() >= row.a_case().seconds().size();
     }},
    {"repetitions", "rounds", kNumber,
     [](const CaseRow& row) { return cell(row.a_case().seconds().size()); }},
    {"time_outs", "time-outs", kNumber,
     [](const CaseRow& row) { return cell(row.a_case().count_time_outs()); }},
    {"low_seconds", "from", kSeconds, of_interval<&Interval::low>},
    {"high_seconds", "to", kSeconds, of_interval<&Interval::high>},
    {"confidence", "confidence", kShare, of_interval<&Interval::confidence>},
    {"margin", "margin", kRatio, ratio_in<&Race::margins>},
    {"against_fastest", "against the fastest", kText, difference_in<&Race::margins>},
    {"fastest_beside_seconds", "the fastest beside it", kSeconds, fastest_beside},
    {"ratio_to_first", "ratio", kRatio, ratio_in<&Race::ratios_to_first>},
    {"against_first", "against the first", kText, difference_in<&Race::ratios_to_first>},

    {"disturbed", "disturbed", kMark,
     [](const CaseRow& row) -> CellValue { return row.a_case().disturbed(); }},
    {"stalled", "stalled", kMark,
     [](const CaseRow& row) -> CellValue { return row.a_case().stalled(); }},
    {"cache_served", "cached", kMark,
     [](const CaseRow& row) -> CellValue { return row.a_case().cache_served(); }},
    {"scale_to_avoid_cache", "scale to avoid the cache", kNumber,
     [](const CaseRow& row) { return cell(row.a_case().scale_to_avoid_cache()); }},
    {"placed_by_file", "placed by file", kMark, is_placed_by_file},
    {"bound", "bound", kText, [](const CaseRow& row) { return cell(row.a_case().bound()); }},

    {"chosen_algorithm", "ran", kText, of_first<&Repetition::chosen_algorithm>},
    {"chosen_plan", "plan", kText, of_middle<&Repetition::chosen_plan>},
    {"database", "database", kText, [](const CaseRow& row) { return cell(row.a_case().database); }},
    {"database_version", "version", kText, of_first<&Repetition::database_version>},
    {"threads", "threads", kNumber, [](const CaseRow& row) { return cell(row.a_case().threads); }},
    {"threads_used", "threads used", kNumber, of_middle<&Repetition::threads_used>},
    {"memory_bytes", "memory", kBytes,
     [](const CaseRow& row) { return cell(row.a_case().memory_bytes); }},
    {"page_cache_bytes", "page cache", kBytes,
     [](const CaseRow& row) { return of_entry(row, "page_cache_bytes"); }},
    {"least_memory_bytes", "least memory", kBytes, of_middle<&Repetition::least_memory_bytes>},
    {"peak_rss_bytes", "peak RSS", kBytes, of_middle<&Repetition::peak_rss_bytes>},
    {"temp_peak_bytes", "temp space", kBytes, of_middle<&Repetition::temp_peak_bytes>},
    {"rows_out", "rows", kNumber, of_middle<&Repetition::rows_out>},

    {"read_bytes", "read", kBytes, of_middle<&Repetition::read_bytes>},
    {"spill_write_bytes", "spill", kBytes, of_middle<&Repetition::spill_write_bytes>},
    {"spill_before_compression_bytes", "before compression", kBytes,
     [](const CaseRow& row) { return of_entry(row, "spill_before_compression_bytes"); }},
    {"spill_after_compression_bytes", "after compression", kBytes,
     [](const CaseRow& row) { return of_entry(row, "spill_after_compression_bytes"); }},
    {"counted_pages", "pages", kNumber,
     [](const CaseRow& row) { return of_entry(row, "counted_pages"); }},
    {"paper_pages", "pages by formula", kNumber,
     [](const CaseRow& row) { return of_entry(row, "paper_pages"); }},
    {"io_bytes_per_second", "I/O rate", kRate, io_rate},
    {"device_write_bytes", "reached disk", kBytes,
     [](const CaseRow& row) { return of_entry(row, "device_write_bytes"); }},
    {"device_mean_request_bytes", "mean request", kBytes,
     [](const CaseRow& row) { return of_entry(row, "device_mean_request_bytes"); }},
    {"sequential_share", "sequential", kShare, request_share<0>},
    {"skip_share", "skip", kShare, request_share<1>},
    {"random_share", "random", kShare, request_share<2>},

    {"io_wait_share", "I/O wait", kShare, io_wait_share},
    {"cpu_share", "CPU", kShare, cpu_share},
    {"transfer_seconds", "transfers", kSeconds, of_time_parts<&TimeParts::transfer_seconds>},
    {"positioning_seconds", "seeks", kSeconds, of_time_parts<&TimeParts::positioning_seconds>},
    {"processor_seconds", "processor", kSeconds, of_time_parts<&TimeParts::processor_seconds>},
    {"floor_seconds", "floor", kSeconds, floor_seconds},
});

}  // namespace

std::vector<CaseRow> rows_of(const Experiment& experiment) {
  std::vector<CaseRow> rows;
  for (const Setting& setting : experiment.settings) {
    for (size_t contender = 0; contender < experiment.contenders.size(); ++contender) {
      for (const Race& race : setting.races) {
        if (race.cases[contender] != nullptr)
          rows.push_back({experiment, setting, race, contender});
      }
    }
  }
  return rows;
}

std::span<const CaseColumn> case_columns() { return kCaseColumns; }

const CaseColumn& column_for(std::string_view key) {
  const auto* found = std::ranges::find(kPlaceColumns, key, &CaseColumn::key);
  if (found != kPlaceColumns.end()) return *found;
  found = std::ranges::find(kCaseColumns, key, &CaseColumn::key);
  JB_CHECK(found != kCaseColumns.end());
  return *found;
}

std::optional<TimeParts> time_parts(const Run& run, const Case& a_case) {
  if (!a_case.timed() || run.cached || run.foreign_profile || run.json->contains("stripes")) {
    return std::nullopt;
  }
  const Repetition& middle = a_case.middle();
  if (!middle.io_wait_seconds || middle.cpu_seconds.value_or(0) == 0) return std::nullopt;

  const double seconds = a_case.median_seconds();
  const double wait_seconds =
      seconds * *middle.io_wait_seconds / (*middle.io_wait_seconds + *middle.cpu_seconds);
  const double read_seconds = *middle.read_bytes / run.sequential_read_bytes_per_second;
  const double write_seconds = *middle.write_bytes / run.sequential_write_bytes_per_second;
  const double transfer_seconds = std::min(read_seconds + write_seconds, wait_seconds);
  // For files that record no floor. Only an arm must take reads and writes in turn.
  const double least_seconds =
      run.seek_bound ? read_seconds + write_seconds : std::max(read_seconds, write_seconds);
  return TimeParts{.transfer_seconds = transfer_seconds,
                   .positioning_seconds = wait_seconds - transfer_seconds,
                   .processor_seconds = seconds - wait_seconds,
                   .floor_seconds = middle.medium_seconds.value_or(least_seconds)};
}

}  // namespace joinbench::bench
