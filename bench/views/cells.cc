#include "bench/views/cells.h"

#include <algorithm>

#include <fmt/format.h>

#include "bench/output/format.h"
#include "bench/views/phrases.h"
#include "io/units.h"

namespace joinbench::bench {
namespace {

CellValue value_of(const CaseRow& row, std::string_view key) { return column_for(key).value(row); }

bool is_marked(const CaseRow& row, std::string_view key) {
  return value_of(row, key) == CellValue(true);
}

std::string figure_text(double figure, Unit unit) {
  const uint64_t whole = io::saturated(figure);
  switch (unit) {
    case Unit::kSeconds:
      return format_seconds(figure);
    case Unit::kBytes:
      return io::format_size(whole);
    case Unit::kRate:
      return format_rate(figure);
    case Unit::kShare:
      return format_percent(figure);
    case Unit::kRatio:
      return format_ratio(figure);
    default:
      return format_count(whole);
  }
}

std::string why_untimed(const Case& a_case, Notes& notes) {
  std::string status = status_name(a_case.status);
  std::ranges::replace(status, '_', ' ');
  if (a_case.skipped_as_too_slow()) {
    notes.insert("skipped: predicted to need over twice the time limit; --try-all runs it anyway.");
  } else if (a_case.status == Case::Status::kTimedOut) {
    notes.insert(fmt::format("timed out: {}; --time-limit allows more.", a_case.message));
  } else {
    notes.insert(fmt::format("{}: {}", status, a_case.message));
  }
  return status;
}

std::string ratio_sign(const std::optional<Ratio>& ratio, Notes& notes) {
  const auto sign = [&](const char* letter, const char* meaning) {
    notes.insert(fmt::format("{} {}", letter, meaning));
    return letter;
  };
  if (!ratio || ratio->difference < Difference::kLevel) return "";
  if (ratio->difference == Difference::kLevel) return sign("=", "The two times are level.");
  return ratio->difference == Difference::kUndecided
             ? sign("~", "The ratio is undecided: it may be noise.")
             : sign("?", "The ratio rests on one repetition.");
}

}  // namespace

std::string cell_text(const CaseRow& row, std::string_view key, Notes& notes) {
  const CellValue value = value_of(row, key);
  if (const auto* text = std::get_if<std::string>(&value)) return *text;
  const auto* figure = std::get_if<double>(&value);
  if (figure == nullptr) return key == "median_seconds" ? why_untimed(row.a_case(), notes) : "";
  if (key == "spill_write_bytes" && *figure == 0) return "";
  std::string text = figure_text(*figure, column_for(key).unit);
  if (key == "median_seconds" && is_marked(row, "median_is_lower_bound")) return "over " + text;
  if (key == "margin") return ratio_sign(row.race.margins[row.contender], notes) + text;
  if (key != "ratio_to_first") return text;
  return ratio_sign(row.race.ratios_to_first[row.contender], notes) + text;
}

std::string standing_of(const CaseRow& row) {
  const Verdict& verdict = row.race.verdict;
  if (!verdict.is_contested() || verdict.leaders.front() != row.contender) return "";
  return verdict.kind >= Verdict::Kind::kLevel ? verdict_name(verdict.kind) : "leads";
}

std::string marks_of(const CaseRow& row, Notes& notes) {
  std::string text;
  const auto mark = [&](bool applies, char letter, const std::string& note) {
    if (!applies) return;
    text += letter;
    notes.insert(fmt::format("{} {}", letter, note));
  };
  const Case& a_case = row.a_case();
  if (!a_case.timed()) return text;
  mark(a_case.disturbed(), '!', "Other I/O on the device disturbed a repetition.");
  mark(a_case.stalled(), 's',
       "A repetition was stalled: by other processes, a CPU quota, the host or a pause.");
  mark(a_case.cache_served(), 'c', "A cache served it, and not the device's medium.");
  mark(a_case.count_time_outs() > 0, 't',
       "A repetition met the time limit, and counts as having taken at least that.");
  mark(is_marked(row, "placed_by_file"), 'f',
       "Requests are placed by their position in each file, for want of physical addresses.");
  if (row.race.medians_mislead(row.contender)) {
    const Ratio& margin = *row.race.margins[row.contender];
    const bool shared_all = margin.paired_rounds == row.race.fastest().seconds().size();
    mark(true, 'r',
         shared_all
             ? "Times drifted between rounds. Trust the margin, which is taken round by round."
             : fmt::format("Beside the fastest, which then took {}, {} took {}.",
                           format_seconds(margin.other_median),
                           short_name(row.experiment, row.experiment.contenders[row.contender]),
                           format_seconds(margin.median)));
  }
  return text;
}

TextTable case_table(std::span<const CaseRow> rows, std::span<const std::string_view> keys,
                     Notes& notes) {
  std::vector<TextTable::Column> columns;
  std::vector<std::vector<std::string>> cells(rows.size());
  const auto add_column = [&](TextTable::Column column, const auto& text_of) {
    const auto is_empty = [&](const CaseRow& row) { return text_of(row).empty(); };
    if (std::ranges::all_of(rows, is_empty)) return;
    columns.push_back(std::move(column));
    for (size_t i = 0; i < rows.size(); ++i) {
      cells[i].push_back(text_of(rows[i]));
    }
  };
  for (const std::string_view key : keys) {
    const CaseColumn& column = column_for(key);
    const auto align =
        column.unit == Unit::kText ? TextTable::Align::kLeft : TextTable::Align::kRight;
    add_column({column.title, align}, [&](const CaseRow& row) {
      const bool is_standing = key == "margin" && !standing_of(row).empty();
      return is_standing ? standing_of(row) : cell_text(row, key, notes);
    });
  }
  add_column({""}, [&](const CaseRow& row) { return marks_of(row, notes); });
  TextTable table(std::move(columns));
  for (std::vector<std::string>& row : cells) {
    table.add_row(std::move(row));
  }
  return table;
}

}  // namespace joinbench::bench
