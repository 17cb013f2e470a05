// Comparisons for people: a table for each experiment, with the runs side by side.
#include <algorithm>
#include <cctype>
#include <cstring>

#include <fmt/format.h>

#include "bench/cli/format.h"
#include "bench/cli/text_table.h"
#include "bench/compare/views.h"
#include "bench/results/claim_text.h"
#include "bench/results/conclusion.h"
#include "bench/results/export.h"
#include "bench/results/findings.h"

namespace joinbench::bench {
namespace {

constexpr TextTable::Align kRight = TextTable::Align::kRight;

constexpr size_t kMostDoubts = 4;  // on a terminal

constexpr std::string_view kLegend =
    "Times are medians, and ± reaches the far end of their confidence interval. A ratio compares "
    "with the first run; = marks one that is level, ~ one that is undecided, and ? one from a "
    "single repetition.";

// The little that differs between the terminal and Markdown.
struct Style {
  std::string (*escape)(std::string_view);
  std::string (TextTable::*table)() const;
  std::string_view heading;
  std::string_view subheading;
  bool is_document;  // it lists every finding and doubt, where a terminal gets a few lines
};

std::string time_cell(const Sample* sample) {
  if (sample == nullptr) return "";
  if (sample->status == Sample::Status::kTimedOut && sample->time_limit_seconds) {
    return "over " + format_seconds(*sample->time_limit_seconds);
  }
  if (sample->status == Sample::Status::kSkipped && sample->predicted_seconds) {
    return "skipped, predicted " + format_seconds(*sample->predicted_seconds);
  }
  if (!sample->timed()) return status_name(sample->status);
  const std::string time = format_seconds(sample->median_seconds());
  const std::string reach = format_reach(sample->seconds);
  return reach.empty() ? time : fmt::format("{} {:>4}", time, reach);
}

std::string note_cell(const Race& race, size_t contender) {
  const Sample* sample = race.samples[contender];
  if (sample == nullptr) return "";
  std::string note = standing_in(race, contender);
  const auto add = [&](const std::string& text) { note += note.empty() ? text : ", " + text; };
  if (!sample->chosen_algorithm.empty()) add("ran " + sample->chosen_algorithm);
  if (sample->disturbed) add("disturbed");
  if (sample->stalled) add("stalled");
  if (sample->cache_served) add("cached");
  if (sample->timed() && sample->bound() == "processor") add("processor-bound");
  return note;
}

std::string ratio_cell(const std::optional<Ratio>& ratio) {
  if (!ratio) return "";
  if (ratio->difference == Difference::kLevel) return "=" + format_ratio(ratio->value);
  if (ratio->difference == Difference::kUndecided) return "~" + format_ratio(ratio->value);
  if (ratio->difference == Difference::kUnknown) return "?" + format_ratio(ratio->value);
  return format_ratio(ratio->value);
}

std::vector<std::string> contender_row(const Contest& contest, const Setting& setting,
                                       size_t contender) {
  std::vector<std::string> row = {contender == 0 ? setting.label() : "",
                                  contest.contenders[contender]};
  for (size_t run = 0; run < setting.races.size(); ++run) {
    row.push_back(time_cell(setting.races[run].samples[contender]));
    row.push_back(note_cell(setting.races[run], contender));
    if (run > 0) row.push_back(ratio_cell(ratio_to_first(setting, run, contender)));
  }
  return row;
}

TextTable contest_table(const Comparison& comparison, const Contest& contest) {
  std::vector<TextTable::Column> columns = {{"setting"}, {"algorithm"}};
  for (const Run* run : comparison.runs) {
    columns.push_back({run->title, kRight});
    columns.push_back({""});
    if (run != comparison.runs.front()) columns.push_back({"ratio", kRight});
  }
  TextTable table(columns);
  for (const Setting& setting : contest.settings) {
    for (size_t contender = 0; contender < contest.contenders.size(); ++contender) {
      table.add_row(contender_row(contest, setting, contender));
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

std::string contest_section(const Comparison& comparison, const Contest& contest,
                            const Style& style) {
  const workloads::Experiment& experiment = contest.experiment;
  const std::string title = experiment.name + (experiment.title.empty() ? "" : ": ");
  std::vector<std::string> changes;
  for (const Setting& setting : contest.settings) {
    if (setting.change) changes.push_back(describe_change(comparison, contest, setting));
  }
  return fmt::format("{}{}\n\n{}\n{}", style.subheading, style.escape(title + experiment.title),
                     (contest_table(comparison, contest).*style.table)(), bullets(changes, style));
}

std::string ending(const Comparison& comparison, const Style& style) {
  Conclusion conclusion = conclude(comparison);
  std::vector<std::string> sentences = conclusion.choices;
  for (size_t run = 0; run < sentences.size(); ++run) {
    if (!conclusion.exceptions[run].empty()) sentences[run] += " " + conclusion.exceptions[run];
  }
  for (const auto* part : {&conclusion.speeds, &conclusion.limits, &conclusion.controls}) {
    sentences.insert(sentences.end(), part->begin(), part->end());
  }
  std::vector<std::string>& doubts = conclusion.doubts;
  if (!style.is_document && doubts.size() > kMostDoubts + 1) {
    const size_t others = doubts.size() - kMostDoubts;
    doubts.resize(kMostDoubts);
    doubts.push_back(
        fmt::format("{} more; `joinbench compare --format markdown` lists all.", others));
  }
  for (const std::string& doubt : doubts) {
    sentences.push_back("Caution: " + doubt);
  }
  std::string claims = style.is_document ? claims_markdown(comparison) : claims_text(comparison);
  if (!claims.empty()) claims = fmt::format("{}Claims\n\n{}", style.subheading, claims);
  return claims + fmt::format("{}In short\n\n{}", style.subheading, bullets(sentences, style));
}

std::string render(std::span<const Comparison> comparisons, const Style& style) {
  std::string text;
  for (const Comparison& comparison : comparisons) {
    text += fmt::format("{}{}\n\n", style.heading, style.escape(comparison.workload));
    std::vector<std::string> sources;
    sources.reserve(comparison.runs.size());
    for (const Run* run : comparison.runs) {
      sources.push_back(fmt::format("{}: {}, {}, {}", run->title, run->path.filename().string(),
                                    run->date, run->emulated ? "emulated" : "measured"));
    }
    text += bullets(sources, style);
    for (const Contest& contest : comparison.contests) {
      text += contest_section(comparison, contest, style);
    }
    if (&comparison == &comparisons.front()) text += style.escape(kLegend) + "\n\n";
    const std::vector<std::string> found = findings(comparison);
    if (style.is_document && !found.empty()) {
      text += fmt::format("{}Findings\n\n{}", style.subheading, bullets(found, style));
    }
    text += ending(comparison, style);
  }
  return text;
}

constexpr Style kTerminal{printable, &TextTable::terminal, "Workload ", "", false};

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

std::string comparisons_as_text(std::span<const Comparison> comparisons) {
  return render(comparisons, kTerminal);
}

std::string comparisons_as_markdown(std::span<const Comparison> comparisons) {
  return render(comparisons, {escape_markdown, &TextTable::markdown, "## ", "### ", true});
}

std::string ending_as_text(const Comparison& comparison) { return ending(comparison, kTerminal); }

std::string standing_in(const Race& race, size_t contender) {
  const std::vector<size_t>& leaders = race.verdict.leaders;
  const bool leads = std::find(leaders.begin(), leaders.end(), contender) != leaders.end();
  if (!leads || !race.verdict.is_contested()) return "";
  if (race.verdict.kind == Verdict::Kind::kUntested) return "led once";
  return verdict_name(race.verdict.kind);
}

std::string format_reach(const std::vector<double>& seconds) {
  const std::optional<Interval> interval = median_interval(seconds);
  if (!interval) return "";
  const double middle = median(seconds);
  return "±" + format_percent(std::max(middle - interval->low, interval->high - middle) / middle);
}

std::string suggest_report(std::span<const std::string> paths) {
  std::string command = "joinbench report";
  for (const std::string& path : paths) {
    command += " " + shell_word(path);
  }
  return fmt::format("Next, for the charts: {} --output report.html\n", printable(command));
}

}  // namespace joinbench::bench
