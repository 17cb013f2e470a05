#include "bench/run/recorder.h"

#include <algorithm>
#include <system_error>
#include <utility>

#include <fmt/format.h>

#include "bench/output/format.h"
#include "bench/results/entry.h"
#include "bench/results/write.h"
#include "bench/run/databases.h"
#include "bench/run/forecast.h"
#include "bench/run/repetition.h"
#include "io/clock.h"
#include "io/error.h"
#include "workloads/sql/statements.h"

namespace joinbench::bench {
namespace {

using Code = Warning::Code;
using Status = Case::Status;

constexpr double kCheckpointSeconds = 2;
// Saving thousands of short joins takes a while, and is kept to this share of the time.
constexpr double kCheckpointShare = 0.05;
// A pause this long is no accident of scheduling, and is unlikely to strike the same case again.
constexpr double kRepeatedPauseSeconds = 0.25;
constexpr size_t kMostPausedJoins = 2;

void replace_all(std::string& text, const std::string& old_text, std::string_view new_text) {
  for (size_t at = text.find(old_text); at != std::string::npos;
       at = text.find(old_text, at + new_text.size())) {
    text.replace(at, old_text.size(), new_text);
  }
}

// Returns what ended the work, unless that was an interrupt.
std::optional<std::string> attempt(const std::function<void()>& work) {
  try {
    work();
    return std::nullopt;
  } catch (const io::Stopped&) {
    throw;
  } catch (const std::exception& error) {
    return error.what();
  }
}

bool lacked_memory(const workloads::Case& spec, const std::string& failure) {
  return spec.database && !spec.database->out_of_memory.empty() &&
         workloads::has_match(failure, spec.database->out_of_memory);
}

}  // namespace

bool Recorder::is_staged(std::span<const Turn> turns) const {
  return std::ranges::all_of(
      turns, [&](const Turn& turn) { return meter_.staged(*turn.plan->spec) != nullptr; });
}

void Recorder::stage(Group group, std::span<const Turn> turns) {
  const std::optional<std::string> failure =
      attempt([&] { meter_.make_tables(group.front().spec->tables, staging_resources(group)); });
  bool told = false;
  for (const Turn& turn : turns) {
    const workloads::Case& spec = *turn.plan->spec;
    if (turn.is_twin || meter_.staged(spec) != nullptr) continue;
    if (failure) {
      fail_to_stage(turn, *failure, !std::exchange(told, true));
    } else if (const auto own_failure = attempt([&] { meter_.stage(spec); })) {
      fail_to_stage(turn, *own_failure, /*tell=*/true);
    }
  }
  try {
    meter_.make_decoy();
  } catch (const io::IoError& error) {
    progress_.clear();
    forgo_decoy(plan_, std::generic_category().message(error.code()));
  }
  follow_device();
}

void Recorder::time(const Turn& turn) {
  time_and_record(turn);
  follow_device();
}

void Recorder::follow_device() {
  const size_t readings = plan_.run.readings.size();
  watch_.follow();
  if (plan_.run.readings.size() > readings) meter_.unsettle();
}

void Recorder::time_and_record(const Turn& turn) {
  CasePlan& each = *turn.plan;
  const bool with_trace = each.wants_trace && !each.result->timed() && !turn.is_twin;
  if (watch_.release()) meter_.unsettle();
  Repetition conditions = watch_.conditions();
  conditions.group = turn.group;
  conditions.round = turn.round;
  Measurement measured;
  if (const auto failure = attempt([&] { measured = meter_.time(*each.spec, with_trace); })) {
    return give_up(each, lacked_memory(*each.spec, *failure) ? Status::kSkipped : Status::kFailed,
                   *failure);
  }
  if (is_to_be_repeated(each, measured)) return;
  if (measured.timed_out) return record_time_out(turn, measured, conditions);
  if (const auto wrong = measured.wrong_answer(meter_.staged(*each.spec)->expected)) {
    return give_up(each, Status::kWrongAnswer, *wrong);
  }
  if (measured.database && each.result->timed() &&
      each.result->first().database_version != measured.database->version) {
    return give_up(each, Status::kFailed, "the engine's version has changed since the first round");
  }
  note_conditions(*each.spec, measured);
  record(turn, measured, conditions);
}

void Recorder::checkpoint() {
  const double started = io::now_seconds();
  if (!options_.checkpoint || started < next_checkpoint_seconds_ || !plan_.run.has_results())
    return;
  options_.checkpoint();
  const double now = io::now_seconds();
  next_checkpoint_seconds_ = now + std::max(kCheckpointSeconds, (now - started) / kCheckpointShare);
  meter_.unsettle();
}

// A join that was paused is left for the next round, also if that made it miss its limit.
bool Recorder::is_to_be_repeated(CasePlan& each, const Measurement& measured) {
  const bool paused = measured.paused_seconds > kRepeatedPauseSeconds && measured.time.stalled();
  const bool wrong =
      !measured.timed_out && measured.wrong_answer(meter_.staged(*each.spec)->expected);
  if (!paused || wrong || each.paused_joins >= kMostPausedJoins) return false;
  ++each.paused_joins;
  progress_.clear();
  warn(fmt::format("{} was paused for {}, and will be repeated.", each.spec->name,
                   format_seconds(measured.paused_seconds)));
  return true;
}

void Recorder::record(const Turn& turn, const Measurement& measured, const Repetition& conditions) {
  const workloads::Case& spec = *turn.plan->spec;
  Case& result = *turn.plan->result;
  const size_t index = result.repetitions.size();
  Repetition repetition = make_repetition(plan_.site, plan_.run.scale, spec, *meter_.staged(spec),
                                          measured, /*with_phases=*/!result.timed());
  if (turn.is_twin) {
    plan_.run.control.rounds.push_back(turn.round);
    plan_.run.control.seconds.push_back(repetition.seconds);
    return;
  }
  add_known(repetition, conditions);
  result.status = Status::kTimed;
  result.message.clear();
  entry_bytes_ += entry_text(result, index, repetition).size();
  if (entry_bytes_ > kSurelyFoldedBytes && may_fold(result, index)) {
    repetition.is_folded = true;
    std::string().swap(repetition.other_keys);
  }
  result.repetitions.push_back(std::move(repetition));
  if (index == 0 && !options_.trace_folder.empty() && !spec.database) write_log(*turn.plan);
}

// It says only that this one repetition would have taken longer. The others stand.
void Recorder::record_time_out(const Turn& turn, const Measurement& measured,
                               Repetition conditions) {
  if (turn.is_twin) return;
  Case& result = *turn.plan->result;
  conditions.seconds = turn.plan->spec->time_limit_seconds;
  conditions.has_ended = false;
  result.time_limit_seconds = conditions.seconds;
  result.time_outs.push_back(conditions);
  if (!result.repetitions.empty()) return;
  result.status = Status::kTimedOut;
  result.message = "stopped after " + format_seconds(conditions.seconds);
  if (measured.time.stalled()) result.message += ", having been stalled for part of that";
}

void Recorder::note_conditions(const workloads::Case& spec, const Measurement& measured) {
  progress_.clear();
  if (options_.presence != nullptr) check_company(plan_, *options_.presence);
  if (measured.database) {
    if (const auto warning = wasted_read_ahead(spec, *measured.database))
      plan_.add_warning(*warning);
    return;
  }
  std::optional<bool>& registered = plan_.run.registered_buffers;
  if (measured.engine.name == plan_.run.engine) {
    registered = registered.value_or(true) && measured.engine.registered_buffers;
  } else if (const std::string& reason = measured.engine.fallback_reason; !reason.empty()) {
    plan_.add_warning(
        {Code::kEngineFallback, fmt::format("{} ran on pread and pwrite: {}.", spec.name, reason)});
  }
  const std::vector<const workloads::Case*> all = spec.all_joins();
  for (size_t join = 0; join < all.size(); ++join) {
    const std::string& name = all[join]->algorithm->name;
    for (const std::string& warning : measured.joins[join].report.warnings) {
      plan_.add_warning({Code::kAlgorithm, fmt::format("{}: {}", name, warning)});
    }
  }
}

void Recorder::write_log(const CasePlan& each) {
  const std::string name =
      fmt::format("{}-{}", &each - plan_.cases.data() + 1, slug(each.spec->name));
  const auto failure = attempt([&] { meter_.write_log(*each.spec, options_.trace_folder, name); });
  if (failure) warn(fmt::format("no trace of {}: {}", each.spec->name, *failure));
}

// That says nothing of the join, so a case that has had its first rounds keeps them.
void Recorder::fail_to_stage(const Turn& turn, const std::string& message, bool tell) {
  if (!turn.is_extra) return give_up(*turn.plan, Status::kFailed, message, tell);
  turn.plan->is_closed = true;
  progress_.clear();
  plan_.add_warning(
      {Code::kRaceClosed,
       fmt::format("A close race in '{}' got no further rounds: {}", turn.plan->spec->experiment,
                   without_paths(message, *turn.plan->spec))});
}

// Earlier repetitions go too: a join that can fail has no time to recommend it by.
void Recorder::give_up(CasePlan& each, Status status, const std::string& message, bool tell) {
  Case& result = *each.result;
  result.repetitions.clear();
  result.time_outs.clear();
  result.status = status;
  result.message = without_paths(message, *each.spec);
  if (plan_.run.control.name == result.name) plan_.run.control = {result.name};
  if (!tell) return;
  progress_.clear();
  const std::string what =
      status == Status::kWrongAnswer ? "gave a wrong answer" : status_name(status);
  warn(fmt::format("{} {}: {}", result.name, what, message));
}

std::string Recorder::without_paths(std::string message, const workloads::Case& spec) const {
  for (const std::filesystem::path& file : spec.csv_files()) {
    replace_all(message, file, file.filename().string());
  }
  for (const Target* target : plan_.site.targets()) {
    replace_all(message, "'" + target->folder.path().string() + "'", "the folder");
  }
  return message;
}

void check_company(Plan& plan, const io::Presence& presence) {
  if (!presence.has_company()) return;
  plan.add_warning(
      {Code::kCompany,
       "Another joinbench shares this device: the answers hold, but the times suffer."});
}

}  // namespace joinbench::bench
