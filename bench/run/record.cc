#include "bench/run/record.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "bench/output/format.h"
#include "bench/results/write.h"
#include "bench/run/databases.h"
#include "workloads/text.h"

namespace joinbench::bench {
namespace {

using Code = Warning::Code;
using Status = Case::Status;

// A pause this long is no accident of scheduling, and is unlikely to strike the same case again.
constexpr double kRepeatedPauseSeconds = 0.25;
constexpr size_t kMostPausedJoins = 2;
// No file has room for more whole entries, so from here on their keys only take up memory.
constexpr size_t kMostWholeEntries = kResultLimitBytes / 800;

// The user's own paths may be relative, which the result's writer would not know for paths.
std::string without_own_paths(std::string message, const DeviceRun& run,
                              const workloads::Case& spec) {
  for (const std::filesystem::path& file : spec.csv_files()) {
    message = workloads::replaced(message, file.string(), file.filename().string());
  }
  for (const Target* target : run.testbed.targets()) {
    message =
        workloads::replaced(message, "'" + target->folder.path().string() + "'", "the folder");
  }
  return message;
}

// Also if the pause made it miss its limit.
bool is_to_be_repeated(ScheduledCase& each, const Measurement& measured) {
  const bool paused = measured.paused_seconds > kRepeatedPauseSeconds && measured.time.stalled();
  if (!paused || each.paused_joins >= kMostPausedJoins) return false;
  ++each.paused_joins;
  warn(fmt::format("{} was paused for {}, and will be repeated.", each.spec->name,
                   format_seconds(measured.paused_seconds)));
  return true;
}

void record_wrong_answer(Run& run, Case& a_case, const std::string& fault) {
  a_case.repetitions.clear();
  a_case.time_outs.clear();
  a_case.time_limit_seconds.reset();
  a_case.status = Status::kWrongAnswer;
  a_case.message = fault;
  if (run.control.name == a_case.name) run.control = {a_case.name};
  warn(fmt::format("{} gave a wrong answer: {}", a_case.name, fault));
}

// It says only that this one repetition would have taken longer. The others stand.
void record_time_out(ScheduledCase& each, Repetition conditions, const Measurement& measured) {
  Case& result = *each.result;
  conditions.seconds = each.spec->time_limit_seconds;
  conditions.has_ended = false;
  result.time_limit_seconds = conditions.seconds;
  result.time_outs.push_back(conditions);
  if (!result.repetitions.empty()) return;
  result.status = Status::kTimedOut;
  result.message = "stopped after " + format_seconds(conditions.seconds);
  if (measured.time.stalled()) result.message += ", having been stalled for part of that";
}

// Whether the kernel read far more into an allowance of the page cache than was asked for.
bool wasted_read_ahead(const Measurement& measured) {
  constexpr uint64_t kFactor = 2;
  if (const std::optional<DatabaseReport>& report = measured.database) {
    return report->usage && report->page_cache &&
           report->usage->read_bytes >=
               kFactor * report->usage->asked_read_bytes + report->page_cache->bytes;
  }
  // Our tables are read directly, and so once.
  const io::Traffic& asked = measured.account.total;
  return measured.kernel && measured.spill_allowance &&
         measured.kernel->read_bytes >= asked.read_bytes + (kFactor - 1) * asked.spill_read_bytes +
                                            measured.spill_allowance->bytes;
}

void record_warnings(DeviceRun& run, const workloads::Case& spec, const Measurement& measured) {
  if (wasted_read_ahead(measured)) {
    run.add_warning(
        {Code::kReadAhead,
         fmt::format("For {}, the kernel read over twice what was asked. Its read-ahead "
                     "outruns the allowance; a larger page_cache would spare that.",
                     spec.algorithm->name)});
  }
  if (measured.database) return;
  std::optional<bool>& registered = run.result.registered_buffers;
  if (measured.engine.name == run.result.engine) {
    registered = registered.value_or(true) && measured.engine.registered_buffers;
  } else if (const std::string& reason = measured.engine.fallback_reason; !reason.empty()) {
    run.add_warning(
        {Code::kEngineFallback, fmt::format("{} ran on pread and pwrite: {}.", spec.name, reason)});
  }
  const std::vector<const workloads::Case*> all = spec.all_joins();
  for (size_t join = 0; join < all.size(); ++join) {
    const std::string& name = all[join]->algorithm->name;
    for (const std::string& warning : measured.joins[join].report.warnings) {
      run.add_warning({Code::kAlgorithm, fmt::format("{}: {}", name, warning)});
    }
  }
}

void record_repetition(Run& run, Case& a_case, Repetition repetition) {
  size_t entries = 0;
  for (const Case& other : run.cases) {
    entries += other.repetitions.size();
  }
  if (entries > kMostWholeEntries && may_fold(a_case, a_case.repetitions.size())) {
    repetition.is_folded = true;
    std::string().swap(repetition.other_keys);
  }
  a_case.status = Status::kTimed;
  a_case.message.clear();
  a_case.memory_bytes = std::max(a_case.memory_bytes, repetition.least_memory_bytes);
  a_case.repetitions.push_back(std::move(repetition));
}

}  // namespace

void record_join(DeviceRun& run, const ScheduledJoin& join, Repetition conditions,
                 const Measurement& measured, const CaseFixture& fixture) {
  ScheduledCase& each = *join.of;
  Case& result = *each.result;
  if (const auto fault = measured.wrong_answer(fixture.expected); fault && !measured.timed_out) {
    return record_wrong_answer(run.result, result, *fault);
  }
  if (is_to_be_repeated(each, measured)) return;
  conditions.group = each.group;
  conditions.round = join.round;
  if (measured.timed_out) {
    if (!join.is_control) record_time_out(each, std::move(conditions), measured);
    return;
  }
  if (measured.database && !result.repetitions.empty() &&
      result.repetitions.front().database_version != measured.database->version) {
    return record_failure(run, each, "the engine's version has changed since the first round");
  }
  record_warnings(run, *each.spec, measured);
  const workloads::Case& as_run = fixture.at_least_memory ? *fixture.at_least_memory : *each.spec;
  Repetition repetition = make_repetition(std::move(conditions), measured, as_run, fixture,
                                          run.testbed, run.result.scale, !result.timed());
  if (!join.is_control) return record_repetition(run.result, result, std::move(repetition));
  run.result.control.rounds.push_back(join.round);
  run.result.control.seconds.push_back(repetition.seconds);
}

void record_failure(DeviceRun& run, ScheduledCase& each, const std::string& cause, bool tell) {
  const workloads::Case& spec = *each.spec;
  Case& result = *each.result;
  each.is_closed = true;
  std::string outcome = "failed";
  if (result.repetitions.empty()) {
    const bool is_beyond_it = ran_out_of_memory(spec, cause) || cause.ends_with(kUnloadable);
    result.status = is_beyond_it ? Status::kSkipped : Status::kFailed;
    result.message = without_own_paths(cause, run, spec);
    result.time_limit_seconds.reset();  // which would mean that it was too slow
    outcome = status_name(result.status);
  } else {
    result.failure = without_own_paths(cause, run, spec);
    outcome += ", and keeps its " + plural(result.repetitions.size(), "repetition");
  }
  if (tell) warn(fmt::format("{} {}: {}", result.name, outcome, cause));
}

void record_unprepared(DeviceRun& run, const ScheduledJoin& join, const std::string& cause,
                       bool tell) {
  if (!join.is_extra) return record_failure(run, *join.of, cause, tell);
  join.of->is_closed = true;
  run.add_warning({Code::kRaceClosed, fmt::format("A close race in '{}' got no further rounds: {}",
                                                  join.of->spec->experiment,
                                                  without_own_paths(cause, run, *join.of->spec))});
}

}  // namespace joinbench::bench
