// `joinbench report`
#include <algorithm>
#include <cstdio>
#include <fstream>
#include <memory>

#include <fmt/format.h>

#include "bench/commands/command.h"
#include "bench/output/format.h"
#include "bench/output/output_file.h"
#include "bench/results/files.h"
#include "bench/views/comparison_text.h"
#include "bench/views/fill.h"
#include "bench/views/page.h"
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

std::string read_markdown(const std::string& path) {
  std::error_code ignored;
  std::ifstream file(path, std::ios::binary);
  if (!file || std::filesystem::is_directory(path, ignored)) {
    throw io::UsageError(fmt::format("cannot read '{}'; --fill takes a Markdown file", path));
  }
  constexpr size_t kLargestBytes = 16 * io::kMiB;
  std::string bytes(kLargestBytes + 1, '\0');
  file.read(bytes.data(), std::ssize(bytes));
  if (file.bad()) throw io::UsageError(fmt::format("cannot read all of '{}'", path));
  bytes.resize(file.gcount());
  if (bytes.size() <= kLargestBytes) return bytes;
  throw io::UsageError(fmt::format("'{}' is larger than {}, the limit for --fill", path,
                                   io::format_size(kLargestBytes)));
}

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
      flags.fill.empty() ? "" : fill_markdown(read_markdown(flags.fill), flags.fill, runs);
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
