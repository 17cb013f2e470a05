#include "bench/run/runner.h"

#include <algorithm>
#include <map>
#include <system_error>
#include <tuple>

#include <fmt/format.h>

#include "bench/cli/format.h"
#include "bench/run/decoy.h"
#include "bench/run/entry.h"
#include "bench/run/measurement.h"
#include "bench/run/plan.h"
#include "bench/run/progress.h"
#include "io/clock.h"
#include "io/error.h"

namespace joinbench::bench {
namespace {

using Status = Unfinished::Status;

constexpr double kCheckpointSeconds = 2;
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

class Runner {
 public:
  Runner(RunRecord& run, const RunnerOptions& options)
      : run_(run), options_(options), groups_(groups_of(run.cases)) {
    targets_.push_back(&run.target);
    for (const Target& stripe : run.stripes) {
      targets_.push_back(&stripe);
    }
    total_joins_ = joins_left();
  }

  void run() {
    for (const Group group : groups_) {
      later_seconds_ += cost_of(group, run_).seconds;
    }
    for (const Group group : groups_) {
      later_seconds_ -= cost_of(group, run_).seconds;
      group_ = group;
      run_group();
    }
  }

 private:
  void run_group() {
    staged_.clear();
    stage_.reset();
    stage_group();
    for (size_t round = 0;; ++round) {
      std::vector<Job> jobs;
      for (CaseRecord& record : group_) {
        if (record.repetitions_left() > 0) jobs.push_back(job_for(record));
      }
      if (jobs.empty()) return;
      // Every other round goes backwards, so that a steady drift favours no case.
      if (round % 2 == 1) std::reverse(jobs.begin(), jobs.end());
      run_round(jobs, options_.shuffle);
    }
  }

  void stage_group() {
    std::vector<CaseRecord*> pending;
    for (CaseRecord& record : group_) {
      if (record.repetitions_left() > 0) pending.push_back(&record);
    }
    if (pending.empty()) return;
    show("making the tables for " + pending.front()->spec->experiment);
    const double started = io::now_seconds();
    attempt(pending, [&] {
      stage_.emplace(staging_runtime(), run_.target.folder, group_.front().spec->tables);
    });
    for (CaseRecord* record : pending) {
      if (record->unfinished) continue;
      attempt({record}, [&] {
        staged_.emplace(record, stage_->stage(*runtime_, *record->spec, run_.profile));
      });
    }
    make_decoy();
    busy_seconds_ = io::now_seconds() - started;
  }

  io::Runtime& staging_runtime() {
    runtime_.reset();  // which frees this thread from its cores, so that all are counted
    const joins::Resources resources = staging_resources(group_);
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

  void make_decoy() {
    if (run_.decoy_bytes == 0 || decoy_) return;
    try {
      decoy_.emplace(run_.target, run_.decoy_bytes);
    } catch (const io::IoError& error) {
      progress_.clear();
      forgo_decoy(run_, std::generic_category().message(error.code()));
    }
  }

  Job job_for(CaseRecord& record) {
    return {.name = record.spec->name,
            .run = [this, &record](const Timer& timer) { time_join(record, timer); },
            .report = [this, &record](const Timing& timing) { record_join(record, timing); }};
  }

  void time_join(CaseRecord& record, const Timer& timer) {
    measured_.reset();
    checkpoint();
    show(record.spec->name);
    attempt({&record}, [&] {
      io::Runtime& runtime = runtime_for(config_for(*record.spec));
      quiesce();
      if (decoy_) decoy_->read();
      TraceSample sample(run_.target.folder.device_number());
      Observers observers;
      if (record.wants_trace && record.repetitions.empty()) {
        observers.in_batches = [&sample](const io::TraceEntry& request) { sample.add(request); };
      }
      measured_ = measure(runtime, targets_, *record.spec, staged_.at(&record), timer, observers);
      measured_->trace = sample.points();
    });
    if (measured_ && !stands(record, *measured_)) measured_.reset();
  }

  // A join that was paused is left for the next round, also if that made it miss its limit.
  bool stands(CaseRecord& record, const Measurement& measured) {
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

  void record_join(CaseRecord& record, const Timing& timing) {
    if (!measured_) return;
    const StagedCase& staged = staged_.at(&record);
    busy_seconds_ = timing.seconds;
    if (measured_->answer != staged.expected) {
      return give_up(record, Status::kWrongAnswer,
                     fmt::format("{} rows with checksum {:016x}, where {} with {:016x} are right",
                                 measured_->answer.rows, measured_->answer.checksum,
                                 staged.expected.rows, staged.expected.checksum));
    }
    record.repetitions.push_back(make_repetition(run_, record, staged, *measured_, timing));
    note_conditions(*record.spec, *measured_);
    if (record.repetitions.size() == 1 && !options_.trace_folder.empty()) write_log(record);
  }

  void note_conditions(const workloads::Case& a_case, const Measurement& measured) {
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
  void write_log(const CaseRecord& record) {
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
  }

  // Whatever ends the work, but for an interrupt, ends only these cases.
  void attempt(const std::vector<CaseRecord*>& records, const std::function<void()>& work) {
    try {
      io::check_stop();
      work();
    } catch (const io::Stopped&) {
      throw;
    } catch (const std::exception& error) {
      for (CaseRecord* record : records) {
        give_up(*record, Status::kFailed, error.what(), record == records.front());
      }
    }
    clean_up();
  }

  // Earlier repetitions go too: kept alone, the lucky ones would flatter the case.
  void give_up(CaseRecord& record, Status status, const std::string& message, bool tell = true) {
    record.repetitions.clear();
    record.unfinished = {status, without_paths(message, *record.spec),
                         record.spec->time_limit_seconds};
    if (!tell || !record.unfinished->is_failure()) return;
    progress_.clear();
    warn(fmt::format("{} {}: {}", record.spec->name,
                     status == Status::kFailed ? "failed" : "gave a wrong answer", message));
  }

  std::string without_paths(std::string message, const workloads::Case& a_case) const {
    for (const workloads::TableSource& source : a_case.tables.sources) {
      const auto* csv = std::get_if<workloads::CsvTable>(&source);
      if (csv != nullptr) replace_all(message, csv->path, csv->path.filename().string());
    }
    for (const Target* target : targets_) {
      replace_all(message, "'" + target->folder.path().string() + "'", "the folder");
    }
    return message;
  }

  io::RuntimeConfig config_for(const workloads::Case& a_case) const {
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
  io::Runtime& runtime_for(io::RuntimeConfig config) {
    if (!runtime_ || essentials(runtime_->config()) != essentials(config)) {
      runtime_.emplace(std::move(config));
    }
    runtime_->start();
    return *runtime_;
  }

  // Also makes the ledger forget an observer that is gone.
  void clean_up() {
    if (!runtime_) return;
    runtime_->start();
    runtime_->drop_spaces();
  }

  // A device that others keep busy never falls quiet, so patience goes with the work just done.
  void quiesce() const {
    for (const Target* target : targets_) {
      io::quiesce(target->folder, target->device, std::clamp(busy_seconds_ / 2, 0.05, 10.0));
    }
  }

  void checkpoint() {
    if (!options_.checkpoint || !run_.has_results()) return;
    if (io::now_seconds() < next_checkpoint_seconds_) return;
    options_.checkpoint();
    next_checkpoint_seconds_ = io::now_seconds() + kCheckpointSeconds;
  }

  size_t joins_left() const {
    size_t joins = 0;
    for (const CaseRecord& record : run_.cases) {
      joins += record.repetitions_left();
    }
    return joins;
  }

  void show(std::string_view activity) {
    const double seconds = later_seconds_ + cost_of(group_, run_, !stage_).seconds;
    progress_.show(total_joins_ - joins_left(), total_joins_, seconds, activity);
  }

  RunRecord& run_;
  const RunnerOptions& options_;
  std::vector<Group> groups_;
  std::vector<const Target*> targets_;
  Progress progress_;
  size_t total_joins_ = 0;
  double later_seconds_ = 0;  // forecast for the groups after this one
  double busy_seconds_ = 0;   // of the latest work on the device
  double next_checkpoint_seconds_ = 0;

  Group group_;
  std::optional<io::Runtime> runtime_;
  std::optional<Decoy> decoy_;
  std::optional<Stage> stage_;
  std::map<const CaseRecord*, StagedCase> staged_;
  std::optional<Measurement> measured_;
};

}  // namespace

void run_cases(RunRecord& run, const RunnerOptions& options) {
  try {
    Runner(run, options).run();
  } catch (const io::Stopped&) {
    JB_CHECK(io::interrupt_requested());
  }
  if (const std::optional<double> scale = run.scale_to_avoid_cache()) {
    run.add_warning(fmt::format(
        "Some joins went faster than the medium allows, so the device's cache served them; "
        "--scale {:g} would avoid that.",
        *scale));
  }
}

void check_company(RunRecord& run, const io::Presence& presence) {
  if (!presence.has_company()) return;
  run.add_warning("Another joinbench shares this device: the answers hold, but the times suffer.");
}

}  // namespace joinbench::bench
