// Comparisons for people. Several runs stand side by side, in a table for each experiment.
#include "bench/views/comparison_text.h"

#include <algorithm>
#include <cctype>
#include <cstring>
#include <map>

#include <fmt/format.h>

#include "bench/output/format.h"
#include "bench/output/text_table.h"
#include "bench/summary/claims.h"
#include "bench/summary/noise.h"
#include "bench/views/claim_text.h"
#include "bench/views/comparison_json.h"
#include "bench/views/conclusion.h"
#include "bench/views/findings.h"
#include "bench/views/phrases.h"
#include "bench/views/run_text.h"
#include "bench/views/screen.h"

namespace joinbench::bench {
namespace {

constexpr size_t kMostDoubts = 4;  // on a terminal

constexpr std::string_view kLegend =
    "Times are medians; in brackets is their 95% interval or, below six rounds, their range. ";
constexpr std::string_view kRatioLegend =
    "A ratio compares with the first run; = marks one that is level, ~ one that is undecided, and "
    "? "
    "one from a single repetition.";

// The little that differs between the terminal and Markdown.
struct Style {
  std::string (*escape)(std::string_view);
  std::string (TextTable::*table)() const;
  std::string_view heading;
  std::string_view subheading;
  bool is_document;
  bool is_detailed = true;
};

std::string time_cell(const Case* a_case, const Style& style) {
  if (a_case == nullptr) return "";
  if (a_case->status == Case::Status::kTimedOut && a_case->time_limit_seconds) {
    return "over " + format_seconds(*a_case->time_limit_seconds);
  }
  if (a_case->status == Case::Status::kSkipped && a_case->predicted_seconds()) {
    return "skipped, predicted " + format_seconds(*a_case->predicted_seconds());
  }
  if (!a_case->timed()) return status_name(a_case->status);
  const std::string spread = style.is_detailed ? format_spread(a_case->seconds()) : "";
  return format_median(*a_case) + (spread.empty() ? "" : " (" + spread + ")");
}

std::string note_cell(const Race& race, size_t contender, const Style& style) {
  const Case* a_case = race.cases[contender];
  if (a_case == nullptr) return "";
  std::string note = standing_in(race, contender);
  const auto add = [&](const std::string& text) { note += note.empty() ? text : ", " + text; };
  if (!a_case->repetitions.empty() && !a_case->first().chosen_algorithm.empty()) {
    add("ran " + a_case->first().chosen_algorithm);
  }
  if (a_case->disturbed()) add("disturbed");
  if (a_case->stalled()) add("stalled");
  if (a_case->cache_served()) add("cached");
  if (a_case->timed() && a_case->count_time_outs() > 0) add("met its limit");
  if (style.is_detailed && a_case->timed() && a_case->bound() == "processor")
    add("processor-bound");
  return note;
}

std::string ratio_cell(const std::optional<Ratio>& ratio) {
  if (!ratio) return "";
  if (ratio->difference == Difference::kLevel) return "=" + format_ratio(ratio->value);
  if (ratio->difference == Difference::kUndecided) return "~" + format_ratio(ratio->value);
  if (ratio->difference == Difference::kUnknown) return "?" + format_ratio(ratio->value);
  return format_ratio(ratio->value);
}

std::vector<std::string> contender_row(const Experiment& experiment, const Setting& setting,
                                       size_t contender, const Style& style) {
  std::vector<std::string> row = {contender == 0 ? setting.label() : "",
                                  experiment.contenders[contender]};
  for (size_t run = 0; run < setting.races.size(); ++run) {
    row.push_back(time_cell(setting.races[run].cases[contender], style));
    row.push_back(note_cell(setting.races[run], contender, style));
    if (run > 0) row.push_back(ratio_cell(ratio_to_first(setting, run, contender)));
  }
  return row;
}

TextTable experiment_table(const Comparison& comparison, const Experiment& experiment,
                           const Style& style) {
  using enum TextTable::Align;
  std::vector<TextTable::Column> columns = {{"setting"}, {"algorithm"}};
  for (const Run* run : comparison.runs) {
    columns.push_back({run->title, kRight});
    columns.push_back({""});
    if (run != comparison.runs.front()) columns.push_back({"ratio", kRight});
  }
  TextTable table(columns);
  for (const Setting& setting : experiment.settings) {
    for (size_t contender = 0; contender < experiment.contenders.size(); ++contender) {
      table.add_row(contender_row(experiment, setting, contender, style));
    }
  }
  return table;
}

std::string bullets(std::span<const std::string> sentences, const Style& style) {
  std::string text;
  for (const std::string& sentence : sentences) {
    text += "- " + style.escape(sentence) + '\n';
  }
  return text.empty() ? text : text + '\n';
}

std::string experiment_section(const Comparison& comparison, const Experiment& experiment,
                               const Style& style) {
  const workloads::Experiment& spec = experiment.spec;
  const std::string title = spec.name + (spec.title.empty() ? "" : ": ");
  std::vector<std::string> changes;
  for (const Setting& setting : experiment.settings) {
    if (setting.change && style.is_detailed)
      changes.push_back(describe_change(comparison, experiment, setting));
  }
  return fmt::format("{}{}\n\n{}\n{}", style.subheading, style.escape(title + spec.title),
                     (experiment_table(comparison, experiment, style).*style.table)(),
                     bullets(changes, style));
}

std::string side_by_side(const Comparison& comparison, const Style& style) {
  std::string text;
  for (const Experiment& experiment : comparison.experiments) {
    text += experiment_section(comparison, experiment, style);
  }
  const std::string legend = fmt::format("{}{}", style.is_detailed ? kLegend : "", kRatioLegend);
  return text + (style.is_document ? style.escape(legend) + '\n' : wrapped(legend)) + '\n';
}

std::vector<std::string> closing_sentences(const Comparison& comparison, const Style& style) {
  Conclusion conclusion = conclude(comparison);
  std::vector<std::string> sentences = conclusion.summary;
  if (style.is_detailed) {
    for (const auto* part : {&conclusion.limits, &conclusion.controls}) {
      sentences.insert(sentences.end(), part->begin(), part->end());
    }
  }
  std::vector<std::string>& doubts = conclusion.doubts;
  if (!style.is_detailed && doubts.size() > kMostDoubts + 1) {
    const size_t others = doubts.size() - kMostDoubts;
    doubts.resize(kMostDoubts);
    doubts.push_back(fmt::format("{} more; `joinbench compare --verbose` lists all.", others));
  }
  for (const std::string& doubt : doubts) {
    sentences.push_back("Caution: " + doubt);
  }
  return sentences;
}

std::string detailed_ending(const Comparison& comparison, const Style& style) {
  std::string claims = style.is_document ? claims_markdown(comparison) : claims_text(comparison);
  if (!claims.empty()) claims = fmt::format("{}Claims\n\n{}", style.subheading, claims);
  return claims + fmt::format("{}In short\n\n{}", style.subheading,
                              bullets(closing_sentences(comparison, style), style));
}

// "Times varied by 4.1% between rounds. Claims: 3 held, 0 failed, 1 not shown."
std::string small_print(const Comparison& comparison) {
  std::string text;
  const std::optional<double> noise = noise_of(*comparison.runs.back());
  if (noise && comparison.runs.size() == 1) {
    text += fmt::format("Times varied by {:.1f}% between rounds. ", 100 * *noise);
  }
  std::map<Standing, size_t> counts;
  for (const JudgedClaim& judged : judge_claims(comparison)) {
    for (const ClaimVerdict& verdict : judged.verdicts) {
      ++counts[verdict.standing];
    }
  }
  if (!counts.empty()) {
    text += fmt::format("Claims: {} held, {} failed, {} not shown. ", counts[Standing::kHolds],
                        counts[Standing::kFails], counts[Standing::kNotShown]);
  }
  return wrapped(text + "--verbose has more.");
}

std::string title_of(const Comparison& comparison, const Style& style) {
  std::vector<std::string> sources;
  sources.reserve(comparison.runs.size());
  for (const Run* run : comparison.runs) {
    sources.push_back(fmt::format("{}: {}, {}, {}", run->title, run->path.filename().string(),
                                  run->date, run->provenance()));
  }
  return fmt::format("{}{}\n\n{}", style.heading, style.escape(comparison.workload),
                     bullets(sources, style));
}

Style terminal_style(bool verbose) {
  return {printable, &TextTable::terminal, "Workload ", "", false, verbose};
}

std::string shell_word(const std::string& path) {
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || std::strchr("/._+-:,@", letter) != nullptr;
  };
  std::string word = path.starts_with('-') ? "./" + path : path;
  if (std::all_of(word.begin(), word.end(), is_plain)) return word;
  std::string quoted = "'";
  for (const char letter : word) {
    quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
  }
  return quoted + "'";
}

}  // namespace

std::string comparison_as_text(const Comparison& comparison, Terminal terminal) {
  const Style style = terminal_style(terminal.verbose);
  const std::vector<const Run*>& runs = comparison.runs;
  // Two states of one device have no ratio, so nothing is gained by setting them side by side.
  const bool is_one_device = comparison.is_of_one_file();
  std::string text;
  for (size_t i = 0; i < runs.size() && (terminal.verbose || is_one_device); ++i) {
    if (runs.size() > 1) text += wrapped("On " + runs[i]->title);
    text += terminal.verbose ? run_tables(comparison, i) + '\n'
                             : screen_text(comparison, i, terminal.in_colour);
    if (i + 1 < runs.size()) text += '\n';
  }
  if (!is_one_device) text += side_by_side(comparison, style);
  if (terminal.verbose) return text + detailed_ending(comparison, style);
  text += small_print(comparison) + '\n';
  for (const std::string& sentence : closing_sentences(comparison, style)) {
    text += wrapped(sentence);
  }
  return text + '\n';
}

std::string comparisons_as_text(std::span<const Comparison> comparisons, Terminal terminal) {
  std::string text;
  for (const Comparison& comparison : comparisons) {
    text += title_of(comparison, terminal_style(terminal.verbose));
    text += comparison_as_text(comparison, terminal);
  }
  return text;
}

std::string comparisons_as_markdown(std::span<const Comparison> comparisons) {
  const Style style{escape_markdown, &TextTable::markdown, "## ", "### ", true};
  std::string text;
  for (const Comparison& comparison : comparisons) {
    text += title_of(comparison, style) + side_by_side(comparison, style);
    const std::vector<std::string> found = findings(comparison);
    if (!found.empty()) text += "### Findings\n\n" + bullets(found, style);
    text += detailed_ending(comparison, style);
  }
  return text;
}

std::string suggest_report(std::span<const std::string> paths) {
  std::string command = "joinbench report";
  for (const std::string& path : paths) {
    command += " " + shell_word(path);
  }
  return fmt::format("Next, for the charts: {} --output report.html\n", printable(command));
}

}  // namespace joinbench::bench
