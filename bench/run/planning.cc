#include "bench/run/planning.h"

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/format.h>

#include "bench/device/decoy.h"
#include "bench/device/soak.h"
#include "bench/output/format.h"
#include "bench/output/text_table.h"
#include "bench/run/medium.h"
#include "bench/run/progress.h"
#include "bench/run/schedule.h"
#include "bench/views/screen.h"
#include "io/units.h"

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
  testbed.decoy_bytes = io::round_up(io::saturated(kDecoyFactor * cache_bytes), Decoy::kPieceBytes);
  const double seconds = Decoy::read_seconds(testbed.decoy_bytes, testbed.profile.device);
  if (seconds > kMostDecoySeconds) {
    forgo_decoy(run, "each time would take " + format_seconds(seconds));
  } else if (io::saturated(forecast_of(run).space_bytes) > testbed.target.folder.free_bytes()) {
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

std::string size_of(double bytes) { return io::format_size(io::saturated(bytes)); }

constexpr const char* kOfSearches =
    "A search for the least memory runs its join many times, some of them up to the time limit, "
    "and "
    "so may take far more.";

bool seeks_least_memory(const DeviceRun& run) {
  return std::ranges::any_of(run.cases, [](const ScheduledCase& each) {
    return each.spec->seeks_least_memory && each.joins_left() > 0;
  });
}

// "7 s and 2 GiB"
std::string further_rounds_cost(const DeviceRun& run) {
  return fmt::format("{} and {}", format_seconds(run.result.budget_left_seconds()),
                     size_of(further_written_bytes(run)));
}

std::string database_sentences(const DeviceRun& run, const Forecast& forecast) {
  double limit_seconds = 0;
  for (const ScheduledCase& each : run.cases) {
    if (!each.spec->database || each.joins_left() == 0) continue;
    limit_seconds = std::max(limit_seconds, each.spec->time_limit_seconds);
  }
  return fmt::format(
      "Its time cannot be predicted: the databases load their tables, and run {} of at most {} "
      "each. Their share of the space and the writes is a generous guess.",
      plural(forecast.database_joins, "join"), format_seconds(limit_seconds));
}

// The probe takes slices of fixed length, which it stretches where a request takes milliseconds.
void add_probe(Forecast& forecast, ProbeLength length, const io::DeviceProfile& device) {
  const bool slow = device.random_read_seconds > kSlowReadSeconds;
  if (length == ProbeLength::kBrief) {
    forecast.seconds += slow ? 15 : 3;
    forecast.written_bytes += io::kGiB;
  } else {
    forecast.seconds += slow ? 45 : 8;
    forecast.written_bytes += (slow ? 3.0 : 10.0) * io::kGiB;
  }
}

std::string cases_table(const DeviceRun& run) {
  using enum TextTable::Align;
  TextTable table({{"case"},
                   {"joins", kRight},
                   {"predicted", kRight},
                   {"writes", kRight},
                   {"temp", kRight},
                   {""}});
  for (const ScheduledCase& each : run.cases) {
    if (!each.selected || (each.joins_left() == 0 && !each.result->is_unfinished())) continue;
    const char* unknown =
        (each.spec->database || each.spec->seeks_least_memory) && each.joins_left() > 0 ? "unknown"
                                                                                        : "";
    const char* role = each.is_control ? "twice, as the control" : "";
    table.add_row({each.spec->name, std::to_string(each.joins_left()),
                   each.forecast ? format_seconds(each.forecast->seconds) : unknown,
                   each.forecast ? io::format_size(each.forecast->write_bytes) : "",
                   each.forecast ? io::format_size(each.forecast->peak_spill_bytes) : "",
                   each.result->is_unfinished() ? status_name(each.result->status) : role});
  }
  return table.terminal();
}

// With the probe that the real run would take, if any.
std::string dry_run_text(DeviceRun& run, std::optional<ProbeLength> probe) {
  Forecast forecast = forecast_of(run);
  if (probe) add_probe(forecast, *probe, run.testbed.profile.device);
  const bool has_databases = forecast.database_joins > 0;
  const io::Folder& folder = run.testbed.target.folder;
  const std::string free = folder.reports_size()
                               ? fmt::format(", of {} free", io::format_size(folder.free_bytes()))
                               : "";
  std::string text = fmt::format(
      "{}\n{} on {}{}, predicted:\n  time     {} for {}\n  space    {}{}\n  written  {}\n",
      cases_table(run), printable(run.workload->name), printable(run.testbed.target.label),
      run.testbed.emulated() ? " (emulated)" : "",
      has_databases ? "unknown" : format_seconds(forecast.seconds), plural(forecast.joins, "join"),
      size_of(forecast.space_bytes), free, size_of(forecast.written_bytes));
  if (run.result.budget_left_seconds() > 0) {
    text += fmt::format("  budget   up to {} more, for close races (--time-budget)\n",
                        further_rounds_cost(run));
  } else if (run.result.budget_seconds) {
    text += "  budget   none for close races (--time-budget)\n";
  }
  if (seeks_least_memory(run)) text += wrapped(kOfSearches);
  return has_databases ? text + wrapped(database_sentences(run, forecast)) : text;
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
  run.testbed.gauge_bytes = std::clamp<uint64_t>(io::saturated(bytes) / io::kMiB, 8, 64) * io::kMiB;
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

std::string cost_sentence(const DeviceRun& run, const Forecast& forecast) {
  const Testbed& testbed = run.testbed;
  const bool has_databases = forecast.database_joins > 0;
  std::string text = fmt::format(
      "{} on {} is predicted to {} about {} in {} of space.", run.workload->name,
      testbed.target.label,
      has_databases ? "write"
                    : fmt::format("take {}, and writes", format_seconds(forecast.seconds)),
      size_of(forecast.written_bytes), size_of(forecast.space_bytes));
  if (has_databases) text += " " + database_sentences(run, forecast);
  if (seeks_least_memory(run)) text += std::string(" ") + kOfSearches;
  if (run.result.budget_left_seconds() > 0) {
    text += fmt::format(" Close races may take up to {} more.", further_rounds_cost(run));
    if (testbed.gauge_bytes > 0 && !testbed.is_slow) {
      text += " If the drive slows down, the first rounds are run and written again.";
    }
  }
  if (testbed.decoy_bytes == 0) return text;
  return fmt::format("{} Before each join it reads {} to empty the device's cache.", text,
                     io::format_size(testbed.decoy_bytes));
}

std::string soak_sentence(const DeviceRun& run, uint64_t limit_bytes) {
  return fmt::format(
      "To bring {} to its lasting speed and hold it there, up to {} will be written, in "
      "{} of space (--write-limit).",
      run.testbed.target.label, io::format_size(limit_bytes),
      io::format_size(Soak::file_bytes(limit_bytes)));
}

}  // namespace joinbench::bench
