#include "bench/views/index.h"

#include <algorithm>
#include <cctype>

#include <fmt/format.h>

#include "bench/output/format.h"
#include "bench/output/text_table.h"
#include "bench/views/conclusion.h"
#include "bench/views/document.h"

namespace joinbench::bench {
namespace {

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
