#include "bench/summary/summary.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "bench/summary/ratio.h"
#include "bench/summary/speed_change.h"
#include "workloads/mapped.h"

namespace joinbench::bench {
namespace {

bool shows_its_device(const Case& a_case) { return a_case.timed() && !a_case.hides_device(); }

bool differ_in_memory_alone(const Case& a, const Case& b) {
  return std::ranges::equal(a.parameters, b.parameters, [](const auto& one, const auto& other) {
    return one.key == other.key && (one.key == "memory" || one.text == other.text);
  });
}

// It is the question of whoever runs one join alone, or a database, whose memory is a setting.
std::optional<MemorySweep> memory_sweep(const Experiment& experiment, size_t run,
                                        size_t contender) {
  std::vector<const Case*> cases;
  for (const Setting& setting : experiment.settings) {
    const Case* each = setting.races[run].cases[contender];
    if (each == nullptr || each->seeks_least_memory() || std::ranges::count(cases, each) > 0)
      continue;
    if (!each->is_database() && experiment.contenders.size() > 1) return std::nullopt;
    if (!cases.empty() && !differ_in_memory_alone(*each, *cases.front())) return std::nullopt;
    cases.push_back(each);
  }
  std::ranges::sort(cases, {}, &Case::memory_bytes);
  MemorySweep sweep{&experiment, &experiment.contenders[contender]};
  for (const Case* each : cases) {
    if (shows_its_device(*each)) sweep.timed.push_back(each);
    if (!each->timed()) sweep.unfinished.push_back(each);
  }
  if (sweep.timed.empty() || sweep.timed.size() + sweep.unfinished.size() < 2) return std::nullopt;
  const auto [fastest, slowest] = std::ranges::minmax(sweep.timed, {}, &Case::median_seconds);
  const Ratio ratio = judge(times_of(*slowest), times_of(*fastest), sweep.timed.size());
  if (ratio.difference != Difference::kSlower) return sweep;
  sweep.slowest = slowest;
  sweep.fastest = fastest;
  sweep.ratio = ratio.value;
  return sweep;
}

std::optional<Limit> limit_of(const Run& run) {
  std::map<std::string, double> seconds;
  double all_seconds = 0;
  double threads = 1;
  for (const Case& a_case : run.cases) {
    if (!shows_its_device(a_case) || a_case.bound().empty() || a_case.seeks_least_memory())
      continue;
    seconds[a_case.bound()] += a_case.median_seconds();
    all_seconds += a_case.median_seconds();
    threads = std::max(threads, a_case.threads.value_or(1));
  }
  if (all_seconds == 0 || run.cached) return std::nullopt;
  Limit limit{Limit::Kind::kBoth, static_cast<size_t>(std::min(threads, 1e6))};
  if (2 * seconds["processor"] > all_seconds) limit.kind = Limit::Kind::kProcessor;
  if (2 * seconds["device"] > all_seconds) limit.kind = Limit::Kind::kDevice;
  return limit;
}

std::optional<WriteRateChange> rate_change_of(const Run& run) {
  if (const std::optional<Soaking>& soaking = run.soaking; soaking && soaking->burst_bytes) {
    return WriteRateChange{*soaking->burst_bytes, soaking->first_bytes_per_second,
                           soaking->lasting_bytes_per_second, true};
  }
  const std::optional<SpeedChange> change = find_speed_change(run.readings);
  if (!change) return std::nullopt;
  const Reading& before = change->fell ? change->fast : change->slow;
  const Reading& after = change->fell ? change->slow : change->fast;
  return WriteRateChange{change->written_bytes, before.write_bytes_per_second,
                         after.write_bytes_per_second, false};
}

std::optional<double> control_gap_of(const Run& run) {
  const auto gaps =
      workloads::mapped(judge_controls(run), [](const auto& each) { return *each.twin.noise; });
  return gaps.empty() ? std::nullopt : std::optional(median(gaps));
}

bool leaves_choice_to_model(const Case& a_case) {
  return a_case.is_auto() || std::ranges::any_of(a_case.parameters, [](const auto& each) {
           return each.key == "sharing" && each.text == "planned";
         });
}

std::optional<ModelErrors> model_errors(const Run& run, std::span<const Race* const> races) {
  std::vector<double> errors;
  for (const Case& a_case : run.cases) {
    if (!shows_its_device(a_case) || !a_case.predicted_seconds()) continue;
    errors.push_back(std::abs(*a_case.predicted_seconds() / a_case.median_seconds() - 1));
  }
  if (errors.empty()) return std::nullopt;
  ModelErrors model{median(errors), std::ranges::max(errors), std::nullopt};
  for (const Race* race : races) {
    for (size_t i = 0; i < race->cases.size(); ++i) {
      const Case* each = race->cases[i];
      if (each == nullptr || !shows_its_device(*each) || !leaves_choice_to_model(*each)) continue;
      if (race->verdict.kind < Verdict::Kind::kUnopposed) continue;
      const double margin = race->margins[i] ? race->margins[i]->value : 1;
      model.worst_choice = std::max(model.worst_choice.value_or(0), margin);
    }
  }
  return model;
}

RunSummary summarize_run(const Comparison& comparison, size_t position) {
  const Run& run = *comparison.runs[position];
  RunSummary summary{.run = &run,
                     .decisions = find_decisions(comparison, position),
                     .setting_advice = advise_on_settings(comparison, position),
                     .limit = limit_of(run),
                     .rate_change = rate_change_of(run),
                     .noise = noise_of(run),
                     .control_gap = control_gap_of(run)};
  std::vector<const Race*> races;
  for (const Experiment& experiment : comparison.experiments) {
    for (const Setting& setting : experiment.settings) {
      races.push_back(&setting.races[position]);
      if (races.back()->verdict.is_search)
        summary.searches.push_back({&experiment, &setting, *races.back()});
      summary.has_cached_race |= races.back()->verdict.kind == Verdict::Kind::kCached;
    }
    for (size_t contender = 0; contender < experiment.contenders.size(); ++contender) {
      if (const std::optional<MemorySweep> sweep = memory_sweep(experiment, position, contender)) {
        summary.memory_sweeps.push_back(*sweep);
      }
    }
  }
  summary.model = model_errors(run, races);
  return summary;
}

}  // namespace

Summary::Summary(std::vector<const Run*> of_runs)
    : comparison(compare_runs(std::move(of_runs))),
      slowdowns(find_slowdowns(comparison)),
      claims(judge_claims(comparison)),
      doubts(find_doubts(comparison, slowdowns)) {
  for (size_t position = 0; position < comparison.runs.size(); ++position) {
    runs.push_back(summarize_run(comparison, position));
  }
}

size_t Summary::count_claims(Standing standing, std::optional<size_t> run) const {
  size_t count = 0;
  for (const JudgedClaim& judged : claims) {
    const std::span<const ClaimVerdict> all = judged.verdicts;
    count +=
        std::ranges::count(run ? all.subspan(*run, 1) : all, standing, &ClaimVerdict::standing);
  }
  return count;
}

std::vector<Summary> summarize(std::span<const Run> runs) {
  std::vector<Summary> summaries;
  for (const Run& first : runs) {
    const auto is_known = [&](const Summary& each) {
      return each.comparison.workload == first.workload;
    };
    if (first.is_probe() || std::ranges::any_of(summaries, is_known)) continue;
    std::vector<const Run*> alike;
    for (const Run& run : runs) {
      if (run.workload == first.workload) alike.push_back(&run);
    }
    summaries.emplace_back(std::move(alike));
  }
  return summaries;
}

}  // namespace joinbench::bench
