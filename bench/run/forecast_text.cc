#include "bench/run/forecast_text.h"

#include <algorithm>

#include <fmt/format.h>

#include "bench/device/soak.h"
#include "bench/output/format.h"
#include "bench/output/text_table.h"
#include "bench/views/screen.h"

namespace joinbench::bench {
namespace {

std::string size_of(double bytes) { return io::format_size(saturated_bytes(bytes)); }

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

}  // namespace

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

}  // namespace joinbench::bench
