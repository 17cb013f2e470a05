// Times joins on one device, and records what came of them.
//
// Whatever is not the join happens between the timed regions: making the runtime, deleting the last
// join's files, saving the result so far, waiting for the device to fall quiet after all that, and
// emptying its cache.
#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "bench/run/decoy.h"
#include "bench/run/measurement.h"
#include "bench/run/plan.h"
#include "bench/run/progress.h"
#include "bench/run/record.h"
#include "io/device/presence.h"

namespace joinbench::bench {

struct RunnerOptions {
  bool shuffle = false;
  std::filesystem::path trace_folder = {};  // for fio's logs; empty for none
  std::function<void()> checkpoint = {};    // called now and then, when there is more to save
  const io::Presence* presence = nullptr;
};

// A case that fails is recorded as unfinished. Only an interrupt is thrown, as io::Stopped.
class Runner {
 public:
  // The arguments outlive it.
  Runner(RunRecord& run, const RunnerOptions& options, Progress& progress);

  bool has_tables() const { return stage_.has_value(); }
  bool is_staged(std::span<const Turn> turns) const;
  // Makes what the turns still lack of their group's tables, indexes and answers.
  void stage(Group group, std::span<const Turn> turns);
  void drop_tables();

  void time(const Turn& turn, Slot slot);
  // Saves the result, if that is due.
  void checkpoint();
  // Gives back its memory and its threads, while another device runs.
  void rest();

 private:
  io::Runtime& staging_runtime(Group group);
  void make_decoy();
  void time_join(const Turn& turn, const Timer& timer);
  bool stands(CaseRecord& record, const Measurement& measured);
  void record_join(const Turn& turn, Slot slot, const Timing& timing);
  void note_conditions(const workloads::Case& a_case, const Measurement& measured);
  void write_log(const CaseRecord& record);
  std::optional<std::string> attempt(const std::function<void()>& work);
  void fail_to_stage(const Turn& turn, const std::string& message, bool tell);
  void give_up(CaseRecord& record, Unfinished::Status status, const std::string& message,
               bool tell = true);
  std::string without_paths(std::string message, const workloads::Case& a_case) const;
  io::RuntimeConfig config_for(const workloads::Case& a_case) const;
  io::Runtime& runtime_for(io::RuntimeConfig config);
  void clean_up();
  void settle();

  RunRecord& run_;
  const RunnerOptions& options_;
  Progress& progress_;
  std::vector<const Target*> targets_;
  double busy_seconds_ = 0;  // of the latest work on the device
  bool is_settled_ = false;  // nothing was written or deleted since the device fell quiet
  double next_checkpoint_seconds_ = 0;
  size_t entry_bytes_ = 0;  // of all the entries so far

  std::optional<io::Runtime> runtime_;
  std::optional<Decoy> decoy_;
  std::optional<Stage> stage_;
  std::map<const CaseRecord*, StagedCase> staged_;
  std::optional<Measurement> measured_;
};

// Adds a warning if another run is on the device.
void check_company(RunRecord& run, const io::Presence& presence);

}  // namespace joinbench::bench
