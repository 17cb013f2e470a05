#include "bench/run/planning.h"

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/format.h>

#include "bench/device/decoy.h"
#include "bench/output/format.h"
#include "bench/run/forecast_text.h"
#include "bench/run/medium.h"
#include "bench/run/progress.h"
#include "bench/run/schedule.h"
#include "bench/views/screen.h"

namespace joinbench::bench {
namespace {

// A run that would be over sooner than this on an ordinary SSD gets the brief probe.
constexpr double kShortRunSeconds = 5;
// The model is trusted to a factor of two when it costs a case its chance.
constexpr double kHopelessFactor = 2;
constexpr size_t kMostTraces = 60;

// The decoy is this much larger than the cache, whose size the probe finds only roughly.
constexpr double kDecoyFactor = 1.25;
// For each join. It lets a hard disk's largest cache be emptied even over USB 2.
constexpr double kMostDecoySeconds = 20;

// Without a `time_budget`: a minute gives joins of milliseconds thousands of repetitions, and half
// the time of the first rounds gives about a third of the contenders five more.
constexpr double kLeastBudgetSeconds = 60;
constexpr double kBudgetShare = 0.5;

// Without a profile, the forecast is for an ordinary SSD.
std::optional<ProbeLength> probe_for(DeviceRun& run) {
  if (run.testbed.has_profile) return std::nullopt;
  const Forecast forecast = forecast_of(run);
  return forecast.seconds < kShortRunSeconds ? ProbeLength::kBrief : ProbeLength::kFull;
}

void skip_hopeless(std::span<ScheduledCase> cases) {
  for (ScheduledCase& each : cases) {
    if (each.repetitions_left() == 0 || each.result->has_results() || !each.forecast) continue;
    const double limit_seconds = each.spec->time_limit_seconds;
    if (each.forecast->seconds <= kHopelessFactor * limit_seconds) continue;
    each.skip(fmt::format("predicted to take {}, and the limit is {}",
                          format_seconds(each.forecast->seconds), format_seconds(limit_seconds)));
    each.result->time_limit_seconds = limit_seconds;
  }
}

// Every algorithm of every experiment gets a trace before any gets a second.
void choose_traces(std::span<ScheduledCase> cases) {
  std::map<std::pair<std::string, const joins::Algorithm*>, size_t> seen;
  std::multimap<size_t, ScheduledCase*> by_rank;
  for (ScheduledCase& each : cases) {
    if (!each.selected || each.spec->database || each.spec->has_cached_spill()) continue;
    by_rank.emplace(seen[{each.spec->experiment, each.spec->algorithm}]++, &each);
  }
  size_t chosen = 0;
  for (const auto& [rank, each] : by_rank) {
    each->wants_trace = chosen++ < kMostTraces;
  }
}

void plan_decoy(DeviceRun& run) {
  Testbed& testbed = run.testbed;
  const auto cache_bytes = static_cast<double>(device_cache_bytes(testbed.profile.device));
  if (testbed.target.cached || cache_bytes == 0) return;
  testbed.decoy_bytes =
      io::round_up(saturated_bytes(kDecoyFactor * cache_bytes), Decoy::kPieceBytes);
  const double seconds = Decoy::read_seconds(testbed.decoy_bytes, testbed.profile.device);
  if (seconds > kMostDecoySeconds) {
    forgo_decoy(run, "each time would take " + format_seconds(seconds));
  } else if (saturated_bytes(forecast_of(run).space_bytes) > testbed.target.folder.free_bytes()) {
    forgo_decoy(
        run, fmt::format("that needs another {} of space", io::format_size(testbed.decoy_bytes)));
  }
}

// There is none if every case has fixed repetitions. A resumed run has its own, unless a flag
// gives it another.
void plan_budget(const RunFlags& flags, DeviceRun& run) {
  if (std::ranges::none_of(run.cases, &ScheduledCase::adapts)) return;
  std::optional<double>& seconds = run.result.budget_seconds;
  if (flags.budget_seconds) seconds = flags.budget_seconds;
  if (!seconds) seconds = run.workload->time_budget_seconds;
  if (!seconds) {
    seconds = std::max(kLeastBudgetSeconds, std::round(kBudgetShare * forecast_of(run).seconds));
  }
  run.is_pending = true;
  for (ScheduledCase& each : run.cases) {
    each.starts_over = each.adapts() && seconds > 0.0;
  }
}

}  // namespace

// A reading should be longer than a shingled disk's bands, or it may fall between two cleanings. A
// small run gets shorter ones, so that it has enough of them.
void plan_gauge(DeviceRun& run) {
  constexpr double kLeastWatchedBytes = 256 * io::kMiB;
  constexpr double kWrittenPerGaugeByte = 64;
  const double written_bytes = forecast_of(run).written_bytes;
  double bytes = written_bytes < kLeastWatchedBytes ? 0 : written_bytes / kWrittenPerGaugeByte;
  // Readings of two sizes would not compare, so a resumed run keeps to its first.
  if (!run.result.readings.empty()) bytes = run.result.readings.front().gauge_bytes;
  if (run.testbed.target.cached || bytes == 0) return;
  run.testbed.gauge_bytes =
      std::clamp<uint64_t>(saturated_bytes(bytes) / io::kMiB, 8, 64) * io::kMiB;
}

void take_profile(const RunFlags& flags, DeviceRun& run) {
  Testbed& testbed = run.testbed;
  if (testbed.has_profile) return;
  const ProbeLength length = flags.dry_run ? ProbeLength::kBrief : *probe_for(run);
  tell(fmt::format("Probing {}, for up to {}", testbed.target.label,
                   length == ProbeLength::kBrief ? "20 s" : "a minute"));
  testbed.profile = probe(testbed.target, length);
  testbed.has_profile = true;
  if (flags.dry_run || flags.sustained || run.file.is_stream()) return;
  testbed.tuning =
      earlier_tuning(testbed, std::filesystem::absolute(run.file.path()).parent_path());
}

void plan_rounds(const RunFlags& flags, DeviceRun& run) {
  run.describe_testbed();
  for (const std::string& warning : run.testbed.profile.warnings) {
    run.add_warning({Warning::Code::kProbe, warning});
  }
  predict_cases(run);
  if (!flags.try_all) skip_hopeless(run.cases);
  choose_traces(run.cases);
  if (flags.keep_cache) {
    forgo_decoy(run, "--keep-cache");
  } else {
    plan_decoy(run);
  }
  plan_budget(flags, run);
  choose_control(run.result, run.cases);
}

void forgo_decoy(DeviceRun& run, std::string_view reason) {
  run.testbed.decoy_bytes = 0;
  run.add_warning(
      {Warning::Code::kCacheKept,
       fmt::format("The device's cache is not emptied between joins ({}), so it may serve them.",
                   reason)});
}

std::string dry_run(const RunFlags& flags, DeviceRun& run) {
  const std::optional<ProbeLength> real_probe = probe_for(run);
  take_profile(flags, run);
  plan_rounds(flags, run);
  const std::string text = dry_run_text(run, real_probe);
  return flags.sustained ? text + wrapped(soak_sentence(run, flags.soak_limit_bytes)) : text;
}

}  // namespace joinbench::bench
