#include "bench/run/runner.h"

#include <algorithm>
#include <system_error>
#include <tuple>
#include <utility>

#include <fmt/format.h>

#include "bench/cli/format.h"
#include "bench/run/entry.h"
#include "bench/run/result_text.h"
#include "io/clock.h"
#include "io/error.h"

namespace joinbench::bench {
namespace {

using Status = Unfinished::Status;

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

auto essentials(const io::RuntimeConfig& config) {
  return std::tie(config.memory_bytes, config.headroom_bytes, config.threads, config.queue_depth,
                  config.engine, config.prefault);
}

}  // namespace

Runner::Runner(RunRecord& run, const RunnerOptions& options, Progress& progress)
    : run_(run), options_(options), progress_(progress), targets_{&run.target} {
  for (const Target& stripe : run.stripes) {
    targets_.push_back(&stripe);
  }
}

bool Runner::is_staged(std::span<const Turn> turns) const {
  return std::all_of(turns.begin(), turns.end(),
                     [&](const Turn& turn) { return staged_.contains(turn.record); });
}

void Runner::stage(Group group, std::span<const Turn> turns) {
  const double started = io::now_seconds();
  const std::optional<std::string> failure = attempt([&] {
    io::Runtime& runtime = staging_runtime(group);
    if (!stage_) stage_.emplace(runtime, run_.target.folder, group.front().spec->tables);
  });
  bool told = false;
  for (const Turn& turn : turns) {
    const CaseRecord* record = turn.record;
    if (turn.is_twin || staged_.contains(record)) continue;
    const auto stage_case = [&] {
      staged_.emplace(record, stage_->stage(*runtime_, *record->spec, run_.profile));
    };
    if (failure) {
      fail_to_stage(turn, *failure, !std::exchange(told, true));
    } else if (const std::optional<std::string> own_failure = attempt(stage_case)) {
      fail_to_stage(turn, *own_failure, /*tell=*/true);
    }
  }
  make_decoy();
  busy_seconds_ = io::now_seconds() - started;
  is_settled_ = false;
}

void Runner::drop_tables() {
  staged_.clear();
  stage_.reset();
}

void Runner::time(const Turn& turn, Slot slot) {
  run_job({.name = turn.record->spec->name,
           .run = [&](const Timer& timer) { time_join(turn, timer); },
           .report = [&](const Timing& timing) { record_join(turn, slot, timing); }});
}

void Runner::checkpoint() {
  const double started = io::now_seconds();
  if (!options_.checkpoint || started < next_checkpoint_seconds_ || !run_.has_results()) return;
  options_.checkpoint();
  const double now = io::now_seconds();
  next_checkpoint_seconds_ = now + std::max(kCheckpointSeconds, (now - started) / kCheckpointShare);
  is_settled_ = false;
}

void Runner::rest() {
  runtime_.reset();
  is_settled_ = false;  // two folders may share a device
}

io::Runtime& Runner::staging_runtime(Group group) {
  runtime_.reset();  // which frees this thread from its cores, so that all are counted
  const joins::Resources resources = staging_resources(group);
  io::RuntimeConfig config = run_.target.runtime_config(resources.memory_bytes);
  config.threads = resources.threads;
  try {
    return runtime_for(config);
  } catch (const io::UsageError&) {
    // The cases may need fewer threads than the system has just refused.
    config.threads = 1;
    return runtime_for(config);
  }
}

void Runner::make_decoy() {
  if (run_.decoy_bytes == 0 || decoy_) return;
  try {
    decoy_.emplace(run_.target, run_.decoy_bytes);
  } catch (const io::IoError& error) {
    progress_.clear();
    forgo_decoy(run_, std::generic_category().message(error.code()));
  }
}

void Runner::time_join(const Turn& turn, const Timer& timer) {
  CaseRecord& record = *turn.record;
  measured_.reset();
  const std::optional<std::string> failure = attempt([&] {
    io::Runtime& runtime = runtime_for(config_for(*record.spec));
    settle();
    if (decoy_) decoy_->read();
    TraceSample sample(run_.target.folder.device_number());
    Observers observers;
    if (record.wants_trace && record.repetitions.empty() && !turn.is_twin) {
      observers.in_batches = [&sample](const io::TraceEntry& request) { sample.add(request); };
    }
    measured_ = measure(runtime, targets_, *record.spec, staged_.at(&record), timer, observers);
    measured_->trace = sample.points();
  });
  if (failure) give_up(record, Status::kFailed, *failure);
  is_settled_ = measured_ && measured_->account.total.write_bytes == 0;
  if (measured_ && !stands(record, *measured_)) measured_.reset();
}

// A join that was paused is left for the next round, also if that made it miss its limit.
bool Runner::stands(CaseRecord& record, const Measurement& measured) {
  if (measured.paused_seconds > kRepeatedPauseSeconds && measured.time.stalled() &&
      (measured.timed_out || measured.answer == staged_.at(&record).expected) &&
      record.paused_joins < kMostPausedJoins) {
    ++record.paused_joins;
    progress_.clear();
    warn(fmt::format("{} was paused for {}, and will be repeated.", record.spec->name,
                     format_seconds(measured.paused_seconds)));
    return false;
  }
  if (!measured.timed_out) return true;
  busy_seconds_ = record.spec->time_limit_seconds;
  std::string message = "stopped after " + format_seconds(busy_seconds_);
  if (measured.time.stalled()) message += ", having been stalled for part of that";
  give_up(record, Status::kTimedOut, message);
  return false;
}

void Runner::record_join(const Turn& turn, Slot slot, const Timing& timing) {
  if (!measured_) return;
  CaseRecord& record = *turn.record;
  const StagedCase& staged = staged_.at(&record);
  busy_seconds_ = timing.seconds;
  if (measured_->answer != staged.expected) {
    return give_up(record, Status::kWrongAnswer,
                   fmt::format("{} rows with checksum {:016x}, where {} with {:016x} are right",
                               measured_->answer.rows, measured_->answer.checksum,
                               staged.expected.rows, staged.expected.checksum));
  }
  note_conditions(*record.spec, *measured_);
  Repetition repetition = make_repetition(run_, record, staged, *measured_, timing, slot);
  if (turn.is_twin) {
    run_.effort.control.rounds.push_back(slot.round);
    run_.effort.control.seconds.push_back(repetition.seconds);
    return;
  }
  entry_bytes_ += repetition.json.size();
  if (entry_bytes_ > kSurelyFoldedBytes && may_fold(record, record.repetitions.size())) {
    std::string().swap(repetition.json);
  }
  record.repetitions.push_back(std::move(repetition));
  if (record.repetitions.size() == 1 && !options_.trace_folder.empty()) write_log(record);
}

void Runner::note_conditions(const workloads::Case& a_case, const Measurement& measured) {
  progress_.clear();
  if (measured.engine.name == run_.target.engine.name) {
    run_.registered_buffers =
        run_.registered_buffers.value_or(true) && measured.engine.registered_buffers;
  } else if (!measured.engine.fallback_reason.empty()) {
    run_.add_warning(fmt::format("{} ran on pread and pwrite: {}.", a_case.name,
                                 measured.engine.fallback_reason));
  }
  for (const std::string& warning : measured.report.warnings) {
    run_.add_warning(fmt::format("{}: {}", a_case.algorithm->name, warning));
  }
  if (options_.presence != nullptr) check_company(run_, *options_.presence);
}

// The log comes from one more join, which is not timed: it can be far larger than memory, and
// writing it would disturb a measurement.
void Runner::write_log(const CaseRecord& record) {
  const std::string name =
      fmt::format("{}-{}", &record - run_.cases.data() + 1, slug(record.spec->name));
  workloads::Case unhurried = *record.spec;
  unhurried.time_limit_seconds = std::numeric_limits<double>::infinity();
  try {
    IoLog log(options_.trace_folder, name);
    measure(*runtime_, targets_, unhurried, staged_.at(&record), [](const auto& work) { work(); },
            {.in_order = [&log](const io::TraceEntry& request) { log.add(request); }});
    log.commit(io::tuning_for(run_.profile.device).stream.depth);
  } catch (const io::Stopped&) {
    throw;
  } catch (const std::runtime_error& error) {
    warn(fmt::format("no trace of {}: {}", record.spec->name, error.what()));
  }
  clean_up();
  is_settled_ = false;
}

// Returns what ended the work, unless that was an interrupt.
std::optional<std::string> Runner::attempt(const std::function<void()>& work) {
  std::optional<std::string> failure;
  try {
    io::check_stop();
    work();
  } catch (const io::Stopped&) {
    throw;
  } catch (const std::exception& error) {
    failure = error.what();
  }
  clean_up();
  return failure;
}

// That says nothing of the join, so a case that has had its first rounds keeps them.
void Runner::fail_to_stage(const Turn& turn, const std::string& message, bool tell) {
  if (!turn.is_extra) return give_up(*turn.record, Status::kFailed, message, tell);
  turn.record->is_closed = true;
  progress_.clear();
  run_.add_warning(fmt::format("A close race in '{}' got no further rounds: {}",
                               turn.record->spec->experiment,
                               without_paths(message, *turn.record->spec)));
}

// Earlier repetitions go too: kept alone, the lucky ones would flatter the case.
void Runner::give_up(CaseRecord& record, Status status, const std::string& message, bool tell) {
  record.repetitions.clear();
  Effort::Control& control = run_.effort.control;
  if (control.name == record.spec->name) control = {control.name, {}, {}};
  record.unfinished = {status, without_paths(message, *record.spec),
                       record.spec->time_limit_seconds};
  if (!tell || !record.unfinished->is_failure()) return;
  progress_.clear();
  warn(fmt::format("{} {}: {}", record.spec->name,
                   status == Status::kFailed ? "failed" : "gave a wrong answer", message));
}

std::string Runner::without_paths(std::string message, const workloads::Case& a_case) const {
  for (const workloads::TableSource& source : a_case.tables.sources) {
    const auto* csv = std::get_if<workloads::CsvTable>(&source);
    if (csv != nullptr) replace_all(message, csv->path, csv->path.filename().string());
  }
  for (const Target* target : targets_) {
    replace_all(message, "'" + target->folder.path().string() + "'", "the folder");
  }
  return message;
}

io::RuntimeConfig Runner::config_for(const workloads::Case& a_case) const {
  io::RuntimeConfig config = run_.target.runtime_config(resources_of(a_case).memory_bytes);
  for (const Target& stripe : run_.stripes) {
    config.spill_folders.push_back(stripe.folder);
  }
  config.headroom_bytes = joins::headroom_bytes(a_case.options);
  config.threads = a_case.threads;
  config.queue_depth = a_case.queue_depth.value_or(config.queue_depth);
  config.engine = a_case.engine.value_or(config.engine);
  config.prefault = true;
  return config;
}

// There is never more than one, so that the process holds no more than one budget.
io::Runtime& Runner::runtime_for(io::RuntimeConfig config) {
  if (!runtime_ || essentials(runtime_->config()) != essentials(config)) {
    runtime_.emplace(std::move(config));
  }
  runtime_->start();
  return *runtime_;
}

// Also makes the ledger forget an observer that is gone.
void Runner::clean_up() {
  if (!runtime_) return;
  runtime_->start();
  runtime_->drop_spaces();
}

// A device that others keep busy never falls quiet, so patience goes with the work just done.
void Runner::settle() {
  if (is_settled_) return;
  for (const Target* target : targets_) {
    io::quiesce(target->folder, target->device, std::clamp(busy_seconds_ / 2, 0.05, 10.0));
  }
}

void check_company(RunRecord& run, const io::Presence& presence) {
  if (!presence.has_company()) return;
  run.add_warning("Another joinbench shares this device: the answers hold, but the times suffer.");
}

}  // namespace joinbench::bench
