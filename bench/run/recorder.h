// Has the meter stage and time the turns of one device, and puts what came of each in the result.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>

#include "bench/run/meter.h"
#include "bench/run/plan.h"
#include "bench/run/progress.h"
#include "bench/run/schedule.h"
#include "bench/run/speed_watch.h"
#include "io/device/presence.h"

namespace joinbench::bench {

struct RecorderOptions {
  std::filesystem::path trace_folder = {};  // for fio's logs; empty for none
  std::function<void()> checkpoint = {};    // called now and then, when there is more to save
  const io::Presence* presence = nullptr;
};

// A case that fails is recorded as unfinished. Only an interrupt is thrown, as io::Stopped.
class Recorder {
 public:
  // The arguments outlive it.
  Recorder(Plan& plan, SpeedWatch& watch, const RecorderOptions& options, Progress& progress)
      : plan_(plan), watch_(watch), options_(options), progress_(progress), meter_(plan.site) {}

  Meter& meter() { return meter_; }
  const Meter& meter() const { return meter_; }

  bool is_staged(std::span<const Turn> turns) const;
  // Makes what the turns still lack of their group's tables, indexes and answers.
  void stage(Group group, std::span<const Turn> turns);
  void time(const Turn& turn);
  // Saves the result, if that is due.
  void checkpoint();

 private:
  bool is_to_be_repeated(CasePlan& each, const Measurement& measured);
  void follow_device();
  void time_and_record(const Turn& turn);
  void record(const Turn& turn, const Measurement& measured, const Repetition& conditions);
  void record_time_out(const Turn& turn, const Measurement& measured, Repetition conditions);
  void note_conditions(const workloads::Case& spec, const Measurement& measured);
  void write_log(const CasePlan& each);
  void fail_to_stage(const Turn& turn, const std::string& message, bool tell);
  void give_up(CasePlan& each, Case::Status status, const std::string& message, bool tell = true);
  std::string without_paths(std::string message, const workloads::Case& spec) const;

  Plan& plan_;
  SpeedWatch& watch_;
  const RecorderOptions& options_;
  Progress& progress_;
  Meter meter_;
  double next_checkpoint_seconds_ = 0;
  size_t entry_bytes_ = 0;  // of all the entries so far
};

// Adds a warning if another run is on the device.
void check_company(Plan& plan, const io::Presence& presence);

}  // namespace joinbench::bench
