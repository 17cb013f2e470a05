// `joinbench compare`
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <memory>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "bench/commands/command.h"
#include "bench/output/format.h"
#include "bench/output/output_file.h"
#include "bench/results/files.h"
#include "bench/views/comparison_text.h"
#include "bench/views/conclusion.h"
#include "bench/views/exports.h"
#include "io/error.h"
#include "io/names.h"
#include "workloads/mapped.h"

namespace joinbench::bench {
namespace {

struct CompareFlags {
  std::vector<std::string> paths;
  std::string format;
  std::string output;
  bool verbose = false;
};

std::string summaries_as_json(std::span<const Summary> summaries) {
  Json json;
  for (const Summary& summary : summaries) {
    json["comparisons"].push_back(export_summary(summary));
  }
  // A file's name need not be UTF-8.
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

struct View {
  const char* name;
  const char* extension;
  std::string (*write)(std::span<const Summary>);  // null for the table, which has options
};

constexpr std::array<View, 4> kViews = {{{"table", "txt", nullptr},
                                         {"markdown", "md", summaries_as_markdown},
                                         {"csv", "csv", summaries_as_csv},
                                         {"json", "json", summaries_as_json}}};

std::vector<std::string> view_names() {
  return workloads::mapped(kViews, [](const View& view) { return std::string(view.name); });
}

const View& choose_view(const CompareFlags& flags) {
  for (const View& view : kViews) {
    const bool implied = flags.output.ends_with(fmt::format(".{}", view.extension));
    if (flags.format.empty() ? implied : flags.format == view.extension) return view;
  }
  if (flags.format.empty()) return kViews.front();
  return kViews.at(io::require_name("format", flags.format, view_names()));
}

// If so, a warning would stand right above the table's own.
bool errors_go_to_output() {
  struct stat output = {};
  struct stat errors = {};
  return fstat(STDOUT_FILENO, &output) == 0 && fstat(STDERR_FILENO, &errors) == 0 &&
         output.st_dev == errors.st_dev && output.st_ino == errors.st_ino;
}

void warn_of_doubts(std::span<const Summary> summaries, bool are_on_screen) {
  std::vector<std::string> names;
  for (const Summary& summary : summaries) {
    names.push_back(summary.comparison.workload);
    for (const Doubt& doubt : summary.doubts) {
      if (doubt.is_warning() && !are_on_screen) warn(names.back() + ": " + describe(doubt));
    }
  }
  if (names.size() > 1) {
    warn(fmt::format("the workloads differ ({}); each is compared only with itself",
                     io::list_names(names)));
  }
}

int compare(const CompareFlags& flags) {
  const View& view = choose_view(flags);
  const std::vector<Run> runs = load_runs(flags.paths);
  const std::vector<Summary> summaries = summarize(runs);
  if (summaries.empty()) {
    throw io::UsageError("probe files hold no joins to compare; `joinbench report` shows them");
  }
  refuse_overwriting(flags.output, paths_of(runs));
  const bool to_screen = flags.output.empty() || flags.output == "-";
  warn_of_doubts(summaries, to_screen && view.write == nullptr && errors_go_to_output());
  const Terminal terminal{flags.verbose, to_screen && wants_colour()};
  write_output(flags.output, view.write != nullptr ? view.write(summaries)
                                                   : summaries_as_text(summaries, terminal) +
                                                         suggest_report(flags.paths));
  return 0;
}

}  // namespace

Command compare_command() {
  const auto flags = std::make_shared<CompareFlags>();
  return {
      .name = "compare",
      .summary = "Show results side by side, and say which join to use on each device",
      .examples = {"joinbench compare ssd.json hdd.json",
                   "joinbench compare results --format markdown",
                   "joinbench compare before.json after.json --output change.csv"},
      .flags = {{"PATH", "", "Result files, or folders of them. Ratios are to the first.",
                 &flags->paths, true},
                {"--format", "FORMAT",
                 "table, markdown, csv or json (default: by the output's extension, else table)",
                 &flags->format, false, view_names()},
                {"--output", "FILE", "Where to write (default: standard output)", &flags->output},
                {"--verbose", "", "Show every figure of each case, and the claims' workings",
                 &flags->verbose}},
      .run = [flags] { return compare(*flags); }};
}

}  // namespace joinbench::bench
