#include "bench/summary/doubts.h"

#include <algorithm>
#include <functional>
#include <set>

#include <fmt/format.h>

#include "bench/results/files.h"
#include "bench/summary/ratio.h"

namespace joinbench::bench {
namespace {

// A virtual disk drifts by a quarter from minute to minute.
constexpr double kDriftRatio = 1.25;

using Doubts = std::vector<Doubt>;

// A run whose value is empty has no say. Returns whether they differ.
bool add_unlike(Doubts& doubts, const Comparison& comparison, const std::string& subject,
                const std::function<std::string(const Run&)>& value_of) {
  Doubt doubt{.kind = Doubt::Kind::kUnlike, .subject = subject};
  std::set<std::string> distinct;
  for (const Run* run : comparison.runs) {
    const std::string value = value_of(*run);
    if (value.empty()) continue;
    doubt.values.emplace_back(run, value);
    distinct.insert(value);
  }
  if (distinct.size() > 1) doubts.push_back(std::move(doubt));
  return distinct.size() > 1;
}

void add_differences(Doubts& doubts, const Comparison& comparison) {
  const auto scale = [](const Run& run) { return fmt::to_string(run.scale); };
  if (!add_unlike(doubts, comparison, "scales", scale)) {
    add_unlike(doubts, comparison, "workloads", &Run::fingerprint);
  }
  add_unlike(doubts, comparison, "builds", &Run::build);
  add_unlike(doubts, comparison, "engines", &Run::engine);
  add_unlike(doubts, comparison, "processors", &Run::cpu_model);
  std::set<std::string> databases;
  std::set<std::string> names;
  for (const Run* run : comparison.runs) {
    for (const Case& a_case : run->cases) {
      if (a_case.is_database()) databases.insert(a_case.database);
      names.insert(a_case.name);
    }
  }
  for (const std::string& database : databases) {
    add_unlike(doubts, comparison, "versions of " + database,
               [&](const Run& run) { return database_versions(run)[database]; });
  }
  // `threads: auto` gives cases of one name other counts on other machines. One example will do.
  for (const std::string& name : names) {
    const auto threads = [&](const Run& run) {
      const Case* a_case = run.find(name);
      return a_case != nullptr && a_case->timed() ? fmt::to_string(*a_case->threads) : "";
    };
    if (add_unlike(doubts, comparison, "threads of " + name, threads)) break;
  }
}

void add_faults(Doubts& doubts, const Comparison& comparison, const Run& run) {
  using enum Doubt::Kind;
  const auto add_count = [&](Doubt doubt, const std::function<bool(const Case&)>& applies) {
    doubt.run = &run;
    doubt.count = std::ranges::count_if(run.cases, applies);
    if (doubt.count > 0) doubts.push_back(doubt);
    return doubt.count > 0;
  };
  if (run.partial) doubts.push_back({kPartial, &run});
  if (run.cached) doubts.push_back({kAllCached, &run});
  add_count({kWrongAnswers},
            [](const Case& each) { return each.status == Case::Status::kWrongAnswer; });
  add_count({kFailed}, [](const Case& each) { return each.status == Case::Status::kFailed; });
  const auto was_cut_short = [](const Case& each) { return !each.failure.empty(); };
  if (add_count({kCutShort}, was_cut_short)) {
    doubts.back().subject = std::ranges::find_if(run.cases, was_cut_short)->failure;
  }
  add_count({kDisturbed}, &Case::disturbed);
  add_count({kStalled}, &Case::stalled);
  const bool is_served =
      add_count({.kind = kCacheServed, .figure = run.scale_to_avoid_cache()}, &Case::hides_device);
  for (const Warning& warning : run.warnings) {
    if (is_served && warning.code == Warning::Code::kCacheServed) continue;
    doubts.push_back({.kind = kWarning, .run = &run, .subject = warning.text});
  }
  // Pinning the buffers of each request costs processor time, so it shows only where that counts.
  const auto registered = [](const Run* other) { return other->registered_buffers == true; };
  if (run.engine == "io_uring" && run.registered_buffers == false &&
      std::ranges::any_of(comparison.runs, registered)) {
    add_count({kUnregistered}, [](const Case& each) {
      return each.timed() && !each.is_database() && each.bound() != "device";
    });
  }
}

void add_open_verdicts(Doubts& doubts, const Comparison& comparison, size_t position) {
  const Run& run = *comparison.runs[position];
  Doubt undecided{Doubt::Kind::kUndecided, &run};
  for (const Experiment& experiment : comparison.experiments) {
    for (const Setting& setting : experiment.settings) {
      const Verdict& verdict = setting.races[position].verdict;
      undecided.of += verdict.is_contested() ? 1 : 0;
      undecided.count += verdict.is_wide_open() ? 1 : 0;
      if (!verdict.answers_differ) continue;
      doubts.push_back({.kind = Doubt::Kind::kAnswersDiffer,
                        .run = &run,
                        .subject = fmt::format("{} in '{}'", setting.label(), experiment.title())});
    }
  }
  if (undecided.count > 0) doubts.push_back(undecided);

  Doubt control{Doubt::Kind::kControlFailed, &run};
  for (const auto& [original, twin, ratio] : judge_controls(run)) {
    const double gap = std::max(ratio.value, 1 / ratio.value);
    if (ratio.difference >= Difference::kLevel || gap < control.figure) continue;
    control.figure = gap;
    control.subject = original->algorithm;
  }
  if (control.figure) doubts.push_back(control);
}

}  // namespace

std::vector<Doubt> find_doubts(const Comparison& comparison, std::span<const Slowdown> slowdowns) {
  Doubts doubts;
  add_differences(doubts, comparison);
  for (size_t position = 0; position < comparison.runs.size(); ++position) {
    add_faults(doubts, comparison, *comparison.runs[position]);
    add_open_verdicts(doubts, comparison, position);
  }
  std::set<std::pair<const Run*, const Run*>> told;
  for (const Slowdown& each : slowdowns) {
    const bool is_small = each.difference == Difference::kSlower && each.typical < kDriftRatio;
    if (!is_small || took_turns(*each.slower, *each.faster)) continue;
    if (!told.insert(std::minmax(each.slower, each.faster)).second) continue;
    doubts.push_back(
        {.kind = Doubt::Kind::kDrift, .run = each.slower, .subject = each.faster->title});
  }
  std::ranges::stable_sort(doubts, {}, &Doubt::kind);
  return doubts;
}

}  // namespace joinbench::bench
