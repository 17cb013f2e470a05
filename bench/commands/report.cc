// `joinbench report`
#include <algorithm>
#include <cstdio>
#include <memory>

#include <fmt/format.h>

#include "bench/commands/command.h"
#include "bench/output/format.h"
#include "bench/output/output_file.h"
#include "bench/results/files.h"
#include "bench/results/json_file.h"
#include "bench/views/comparison_text.h"
#include "bench/views/exports.h"
#include "io/error.h"
#include "io/units.h"

namespace joinbench::bench {
namespace {

struct ReportFlags {
  std::vector<std::string> paths;
  std::string output;
  bool index = false;
  std::string fill;
};

constexpr size_t kLargestFilledBytes = 16 * io::kMiB;

std::string default_output(const ReportFlags& flags) {
  if (!flags.fill.empty()) return flags.fill;
  return flags.index ? "-" : "report.html";
}

int report(const ReportFlags& flags) {
  if (flags.index && !flags.fill.empty()) {
    throw io::UsageError("--index and --fill each write a file of their own; give one");
  }
  std::vector<Run> runs = load_runs(flags.paths);
  // Real devices come first, as the baseline of every ratio.
  std::stable_partition(runs.begin(), runs.end(), [](const Run& run) { return !run.emulated; });

  const std::filesystem::path path = flags.output.empty() ? default_output(flags) : flags.output;
  refuse_overwriting(path, paths_of(runs));
  const std::string filled =
      flags.fill.empty()
          ? ""
          : fill_markdown(read_whole_file(flags.fill, kLargestFilledBytes), flags.fill, runs);
  OutputFile output(path);
  const std::filesystem::path folder =
      output.is_stream() || !path.has_parent_path() ? "." : path.parent_path();
  if (!flags.fill.empty()) {
    output.write(filled);
  } else {
    output.write(flags.index ? markdown_index(runs, folder) : report_page(runs));
  }
  output.commit();
  if (!output.is_stream()) {
    std::fprintf(stderr, "Wrote %s from %s.\n", printable(path.string()).c_str(),
                 plural(paths_of(runs).size(), "file").c_str());
  }
  return 0;
}

}  // namespace

Command report_command() {
  const auto flags = std::make_shared<ReportFlags>();
  return {.name = "report",
          .summary = "Make one self-contained HTML page from result files",
          .examples = {"joinbench report results --output report.html",
                       "joinbench report results --index --output index.md",
                       "joinbench report results --fill notes.md"},
          .flags = {{"PATH", "", "Result or probe files, or folders of them", &flags->paths, true},
                    {"--output", "FILE",
                     "Where to write (default: report.html; standard output for the index)",
                     &flags->output},
                    {"--index", "", "Write a Markdown index of the files instead", &flags->index},
                    {"--fill", "FILE",
                     "Rewrite the marked tables of claims and wins in a Markdown file instead",
                     &flags->fill}},
          .run = [flags] { return report(*flags); }};
}

}  // namespace joinbench::bench
