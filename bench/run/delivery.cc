#include "bench/run/delivery.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <functional>

#include <fmt/format.h>

#include "bench/cli/format.h"
#include "bench/cli/output_file.h"
#include "bench/compare/views.h"
#include "bench/results/load.h"
#include "bench/run/result_text.h"
#include "bench/run/schedule.h"
#include "bench/run/summary.h"

namespace joinbench::bench {
namespace {

using Format = DriverFlags::Format;

bool attempt(const std::function<void()>& step) {
  try {
    step();
    return true;
  } catch (const std::runtime_error& error) {
    tell(fmt::format("joinbench: {}", error.what()));
    return false;
  }
}

bool is_undecided(const Comparison& comparison, size_t position) {
  for (const Contest& contest : comparison.contests) {
    for (const Setting& setting : contest.settings) {
      if (setting.races[position].verdict.kind == Verdict::Kind::kUndecided) return true;
    }
  }
  return false;
}

// Only where a run was short of time: at the most rounds, more would not help.
std::string suggest_more_time(const Comparison& comparison) {
  constexpr double kGrowth = 4;
  double minutes = 0;
  for (size_t position = 0; position < comparison.runs.size(); ++position) {
    const Run& run = *comparison.runs[position];
    const auto is_at_most = [](const Sample& sample) {
      return sample.seconds.size() >= kMostRounds;
    };
    if (!run.budget_seconds || run.partial || !is_undecided(comparison, position)) continue;
    if (2 * run.spent_seconds < *run.budget_seconds &&
        std::any_of(run.samples.begin(), run.samples.end(), is_at_most)) {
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

std::string closing_text(std::span<const RunRecord* const> records, std::span<const Run> runs,
                         std::span<const std::string> files) {
  const std::vector<Comparison> comparisons = compare_runs(runs);
  const Comparison& comparison = comparisons.front();
  std::string text;
  for (size_t position = 0; position < records.size(); ++position) {
    text += summary_text(*records[position], comparison, position);
  }
  text += '\n' + (runs.size() > 1 ? comparisons_as_text(comparisons) : ending_as_text(comparison));
  return files.empty() ? text : text + suggest_more_time(comparison) + suggest_report(files);
}

}  // namespace

void tell(const std::string& message) { std::fprintf(stderr, "%s\n", printable(message).c_str()); }

void save_so_far(Setup& setup) {
  if (setup.destination.is_stream()) return;
  try {
    setup.destination.save(result_text(setup.run));
  } catch (const std::runtime_error& error) {
    warn(error.what());
  }
}

bool deliver(std::span<Setup> setups, Format format) {
  bool succeeded = true;
  bool tables_are_the_data = format == Format::kConsole;
  std::vector<const RunRecord*> records;
  std::vector<Run> runs;
  std::vector<std::string> files;
  for (Setup& setup : setups) {
    if (!setup.run.has_results()) continue;
    Destination& destination = setup.destination;
    const std::string text = result_text(setup.run);
    const bool saved = attempt([&] { destination.save(text); });
    succeeded &= saved;
    tables_are_the_data &= !destination.is_stream();
    if (!destination.is_stream()) {
      if (format == Format::kJson) succeeded &= attempt([&] { write_output("-", text); });
      if (saved) tell("Result: " + files.emplace_back(destination.path()));
    }
    if (text.size() >= kResultLimitBytes) warn("The result is over 1 MB, too large for results/.");
    records.push_back(&setup.run);
    runs.push_back(load_own_run(destination.path(), text));
  }
  if (format == Format::kCsv)
    succeeded &= attempt([&] { write_output("-", summary_csv(records)); });
  if (runs.empty()) return succeeded;
  name_runs(runs);
  const std::string text = closing_text(records, runs, files);
  return attempt([&] { write_output(tables_are_the_data ? "-" : "/dev/stderr", text); }) &&
         succeeded;
}

}  // namespace joinbench::bench
