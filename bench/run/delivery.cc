// The end of a run: its results are saved, and what they show is said, by the same code that
// `compare` and `report` use.
#include <algorithm>
#include <cmath>
#include <functional>

#include <fmt/format.h>

#include "bench/output/format.h"
#include "bench/output/output_file.h"
#include "bench/results/files.h"
#include "bench/run/progress.h"
#include "bench/run/schedule.h"
#include "bench/run/steps.h"
#include "bench/views/comparison_text.h"
#include "bench/views/exports.h"
#include "bench/views/fitness.h"
#include "io/clock.h"
#include "io/error.h"

namespace joinbench::bench {
namespace {

using Format = RunFlags::Format;

bool succeeds(const std::function<void()>& step) {
  try {
    step();
    return true;
  } catch (const std::runtime_error& error) {
    tell(fmt::format("joinbench: {}", error.what()));
    return false;
  }
}

// Only where a run was short of time: at the most rounds, more would not help.
std::string suggest_more_time(const Summary& summary) {
  constexpr double kGrowth = 4;
  double minutes = 0;
  for (const Doubt& doubt : summary.doubts) {
    if (doubt.kind != Doubt::Kind::kUndecided) continue;
    const Run& run = *doubt.run;
    const auto is_at_most = [](const Case& a_case) {
      return a_case.repetitions.size() >= kMostRounds;
    };
    if (!run.budget_seconds || run.partial) continue;
    if (2 * run.spent_seconds < *run.budget_seconds &&
        std::any_of(run.cases.begin(), run.cases.end(), is_at_most)) {
      continue;
    }
    minutes = std::max({minutes, 1.0, std::ceil(kGrowth * *run.budget_seconds / 60)});
  }
  if (minutes == 0) return "";
  return fmt::format(
      "To settle the close races, repeat this command with --resume --time-budget "
      "{:.0f}min\n",
      minutes);
}

std::string heading(const DeviceRun& run) {
  const Testbed& testbed = run.testbed;
  std::string text =
      fmt::format("{} on {}", printable(run.workload->name), testbed.target.headline());
  for (const Target& stripe : testbed.stripes) {
    text += "; spill also on " + stripe.headline();
  }
  text += run.result.partial ? ", partial\n" : "\n";
  if (testbed.emulated()) text += "The device's timing is emulated: this is not a real disk.\n";
  return text;
}

// As `compare` will find it in the file.
Run take_result(DeviceRun& run) {
  Run result = std::move(run.result);
  result.path = run.file.path();
  std::erase_if(result.cases, std::not_fn(&Case::has_results));
  return result;
}

std::string closing_text(std::vector<Run> whole_runs, std::span<const std::string> files,
                         Terminal terminal) {
  std::vector<Run> runs;
  for (Run& run : whole_runs) {
    std::ranges::move(split_by_state(std::move(run)), std::back_inserter(runs));
  }
  name_runs(runs);
  const std::vector<Summary> summaries = summarize(runs);
  const std::string text = screen_of(summaries.front(), terminal);
  return files.empty() ? text : text + suggest_more_time(summaries.front()) + suggest_report(files);
}

// The files are read back, so that the answer is the one that `check` will give.
std::string suggest_contributing(std::span<const std::string> files) {
  std::vector<Fitness> results;
  for (const std::string& file : files) {
    try {
      results.push_back(judge_fitness(file));
    } catch (const io::UsageError& error) {
      results.push_back({.device = file, .problems = {error.what()}});
    }
  }
  return results.empty() ? "" : contribution_text(results);
}

// Returns whether all went well.
bool save_and_show(const RunFlags& flags, std::span<DeviceRun> runs) {
  bool succeeded = true;
  bool tables_are_the_data = flags.format == Format::kConsole;
  std::string headings = "\n";
  std::vector<Run> results;
  std::vector<std::string> files;
  for (DeviceRun& run : runs) {
    if (!run.result.has_results()) continue;
    const std::string text = run.text();
    const bool saved = succeeds([&] { run.file.save(text); });
    succeeded &= saved;
    tables_are_the_data &= !run.file.is_stream();
    if (!run.file.is_stream()) {
      if (flags.format == Format::kJson) succeeded &= succeeds([&] { write_output("-", text); });
      if (saved) tell("Result: " + files.emplace_back(run.file.path()));
    }
    headings += heading(run);
    results.push_back(take_result(run));
  }
  if (flags.format == Format::kCsv) {
    succeeded &= succeeds([&] { write_output("-", repetitions_csv(results)); });
  }
  if (results.empty()) return succeeded;
  const Terminal terminal{flags.verbose, tables_are_the_data && wants_colour()};
  std::string text = headings + closing_text(std::move(results), files, terminal);
  text += suggest_contributing(files);
  return succeeds([&] { write_output(tables_are_the_data ? "-" : "/dev/stderr", text); }) &&
         succeeded;
}

}  // namespace

int deliver(const RunFlags& flags, std::span<DeviceRun> runs) {
  const bool has_results = std::ranges::any_of(runs, &Run::has_results, &DeviceRun::result);
  const bool has_failures = std::ranges::any_of(runs, &Run::has_failures, &DeviceRun::result);
  const bool delivered = save_and_show(flags, runs);
  if (!io::interrupt_requested()) return delivered && !has_failures ? 0 : 1;
  tell(has_results ? "joinbench: interrupted; the same command with --resume continues"
                   : "joinbench: interrupted before any case had finished");
  return 1;
}

}  // namespace joinbench::bench
