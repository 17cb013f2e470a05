#include "bench/views/comparison_text.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <cstring>

#include <fmt/format.h>

#include "bench/output/format.h"
#include "bench/output/text_table.h"
#include "bench/views/cells.h"
#include "bench/views/claim_text.h"
#include "bench/views/conclusion.h"
#include "bench/views/document.h"
#include "bench/views/screen.h"
#include "workloads/mapped.h"
#include "workloads/text.h"

namespace joinbench::bench {
namespace {

constexpr auto kDetailedColumns = std::to_array<std::string_view>({"setting",
                                                                   "contender",
                                                                   "device",
                                                                   "chosen_algorithm",
                                                                   "chosen_plan",
                                                                   "least_memory_bytes",
                                                                   "median_seconds",
                                                                   "low_seconds",
                                                                   "high_seconds",
                                                                   "repetitions",
                                                                   "margin",
                                                                   "ratio_to_first",
                                                                   "predicted_seconds",
                                                                   "io_bytes_per_second",
                                                                   "spill_write_bytes",
                                                                   "temp_peak_bytes",
                                                                   "device_write_bytes",
                                                                   "peak_rss_bytes",
                                                                   "sequential_share",
                                                                   "skip_share",
                                                                   "random_share",
                                                                   "io_wait_share",
                                                                   "cpu_share",
                                                                   "bound"});

std::string scale_text(const Run& run) {
  return run.scale == 1 ? "" : fmt::format(", at --scale {:g}", run.scale);
}

void add_sources(Document& document, const Comparison& comparison) {
  const auto source_of = [](const Run* run) {
    return fmt::format("{}: {}, {}, {}{}", run->title, run->path.filename().string(), run->date,
                       run->provenance(), scale_text(*run));
  };
  document.heading(2, "Workload " + comparison.workload);
  document.bullets(workloads::mapped(comparison.runs, source_of));
}

// Every figure of each case, the claims' workings, and every sentence.
void add_all(Document& document, const Summary& summary) {
  std::vector<std::string_view> keys(kDetailedColumns.begin(), kDetailedColumns.end());
  if (summary.runs.size() == 1) std::erase(keys, "device");
  Notes notes;
  for (const Experiment& experiment : summary.comparison.experiments) {
    const workloads::Experiment& spec = experiment.spec;
    document.heading(3, spec.name + (spec.title.empty() ? "" : ": " + spec.title));
    document.table(case_table(rows_of(experiment), keys, notes));
  }
  document.paragraph(
      "Every timed answer was verified. A median's interval is that of 95% or, below six rounds, "
      "their range. A margin is to the setting's fastest contender, and a ratio is to the first "
      "run.");
  document.bullets(std::vector(notes.begin(), notes.end()));
  if (!summary.claims.empty()) document.heading(3, "Claims");
  add_claims(document, summary);

  const Conclusion conclusion = conclude(summary);
  std::vector<std::string> sentences = conclusion.summary;
  for (const auto* part : {&conclusion.limits, &conclusion.controls, &conclusion.model}) {
    // The summary of a lone run has told its limit.
    if (part != &conclusion.limits || summary.runs.size() > 1) {
      sentences.insert(sentences.end(), part->begin(), part->end());
    }
  }
  for (const std::string& doubt : conclusion.doubts) {
    sentences.push_back("Caution: " + doubt);
  }
  document.heading(3, "In short");
  document.bullets(sentences);
}

// Two devices stand side by side. The states of one have no ratio, and more would not fit.
std::string screens(const Comparison& comparison, bool in_colour) {
  if (comparison.runs.size() == 2 && !comparison.is_of_one_file()) {
    return race_screen(comparison, std::array<size_t, 2>{0, 1}, in_colour);
  }
  std::string text;
  for (size_t run = 0; run < comparison.runs.size(); ++run) {
    if (run > 0) text += '\n';
    if (comparison.runs.size() > 1) text += wrapped("On " + comparison.runs[run]->title);
    text += race_screen(comparison, {&run, 1}, in_colour);
  }
  return text;
}

// "Times varied by 4.1% between rounds. Claims: 3 held, 0 failed, 1 not shown."
std::string small_print(const Summary& summary) {
  const RunSummary& first = summary.runs.front();
  std::string text;
  if (first.run->scale != 1) {
    text += fmt::format("The tables and memory are at --scale {:g}. ", first.run->scale);
  }
  if (first.noise && summary.runs.size() == 1) {
    text += fmt::format("Times varied by {:.1f}% between rounds. ", 100 * *first.noise);
  }
  if (!summary.claims.empty()) text += fmt::format("Claims: {}. ", tally_of_claims(summary));
  return wrapped(text + "--verbose has more.");
}

std::string cautions(const Summary& summary) {
  constexpr size_t kMostTold = 5;
  std::vector<std::string> doubts;
  for (const Doubt& doubt : summary.doubts) {
    // The table's marks have said these.
    if (doubt.kind == Doubt::Kind::kDisturbed || doubt.kind == Doubt::Kind::kStalled) continue;
    doubts.push_back(describe(doubt, /*names_run=*/summary.runs.size() > 1));
  }
  if (doubts.size() > kMostTold) {
    doubts[kMostTold - 1] =
        fmt::format("{} more; --verbose lists all.", doubts.size() - kMostTold + 1);
    doubts.resize(kMostTold);
  }
  std::string text;
  for (const std::string& doubt : doubts) {
    text += wrapped("Caution: " + doubt);
  }
  return text;
}

std::string shell_word(const std::string& path) {
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || std::strchr("/._+-:,@", letter) != nullptr;
  };
  std::string word = path.starts_with('-') ? "./" + path : path;
  if (std::all_of(word.begin(), word.end(), is_plain)) return word;
  return "'" + workloads::replaced(word, "'", "'\\''") + "'";
}

constexpr TextTable::Align kLeft = TextTable::Align::kLeft;

std::string link_to(const std::filesystem::path& file, const std::filesystem::path& folder) {
  const std::filesystem::path relative = std::filesystem::proximate(file, folder);
  std::string address;
  for (const unsigned char byte : relative.string()) {
    const bool plain = std::isalnum(byte) != 0 || byte == '/' || byte == '.' || byte == '-';
    address += plain ? std::string(1, static_cast<char>(byte)) : fmt::format("%{:02X}", byte);
  }
  return fmt::format("[{}]({})", escape_markdown(file.stem().string()), address);
}

std::string case_counts(const Run& run) {
  if (run.is_probe()) return "probe only";
  const auto timed = std::count_if(run.cases.begin(), run.cases.end(),
                                   [](const Case& a_case) { return a_case.timed(); });
  return fmt::format("{} of {}{}", timed, run.cases.size(), run.partial ? ", partial" : "");
}

TextTable file_table(std::span<const Run> runs, const std::filesystem::path& folder) {
  TextTable table({{"Machine"},
                   {"Device"},
                   {"Provenance"},
                   {"File", kLeft, /*is_markdown=*/true},
                   {"Cases timed", TextTable::Align::kRight},
                   {"Sequential read", TextTable::Align::kRight},
                   {"Sequential write", TextTable::Align::kRight},
                   {"Random read", TextTable::Align::kRight}});
  for (const Run& run : runs) {
    table.add_row({run.machine, run.device, run.provenance(), link_to(run.path, folder),
                   case_counts(run), format_rate(run.sequential_read_bytes_per_second),
                   format_rate(run.sequential_write_bytes_per_second),
                   format_seconds(run.random_read_seconds)});
  }
  return table;
}

}  // namespace

std::string screen_of(const Summary& summary, Terminal terminal) {
  if (terminal.verbose) {
    Document document(Document::Form::kTerminal);
    add_all(document, summary);
    return document.text();
  }
  std::string text = screens(summary.comparison, terminal.in_colour) + small_print(summary) + '\n';
  for (const std::string& sentence : conclude(summary).summary) {
    text += wrapped(sentence);
  }
  return text + cautions(summary) + '\n';
}

std::string summaries_as_text(std::span<const Summary> summaries, Terminal terminal) {
  std::string text;
  for (const Summary& summary : summaries) {
    Document sources(Document::Form::kTerminal);
    add_sources(sources, summary.comparison);
    text += sources.text() + screen_of(summary, terminal);
  }
  return text;
}

std::string summaries_as_markdown(std::span<const Summary> summaries) {
  Document document(Document::Form::kMarkdown);
  for (const Summary& summary : summaries) {
    add_sources(document, summary.comparison);
    add_all(document, summary);
  }
  return document.text();
}

std::string suggest_report(std::span<const std::string> paths) {
  std::string command = "joinbench report";
  for (const std::string& path : paths) {
    command += " " + shell_word(path);
  }
  return fmt::format("Next, for the charts: {} --output report.html\n", printable(command));
}

std::string markdown_index(std::span<const Run> runs, const std::filesystem::path& folder) {
  Document document(Document::Form::kMarkdown);
  document.heading(1, "Results");
  document.paragraph("Made by joinbench report --index. Do not edit it.");
  document.table(file_table(runs, folder));
  for (const Summary& summary : summarize(runs)) {
    const Conclusion conclusion = conclude(summary);
    document.heading(2, summary.comparison.workload);
    document.bullets(conclusion.summary);
    if (!conclusion.doubts.empty()) document.paragraph("Reasons for doubt:");
    document.bullets(conclusion.doubts);
  }
  return document.text();
}

}  // namespace joinbench::bench
