// A run: one workload on one device. `run` fills this in as it goes, and every other command reads
// it from a result file. docs/result-format.md describes that file.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "bench/results/json_file.h"
#include "io/units.h"
#include "workloads/workload.h"

namespace joinbench::bench {

// What a run found reason to tell its reader. Code looks at the code and the figures, never at the
// words.
struct Warning {
  enum class Code {
    kOther,
    kFolder,
    kProbe,
    kForeignProfile,
    kCompany,
    kCacheKept,
    kCacheServed,
    kEngineFallback,
    kAlgorithm,
    kRaceClosed,
    kNoGauge,
    kNoSlowdown,
    kWriteLimit,
    kReadAhead,
  };

  Code code;
  std::string text;                  // a whole sentence, free of paths
  std::optional<double> scale = {};  // for kCacheServed: the --scale that would avoid it
};

// The code and the figures. A file keeps them in `warning_codes`, beside the texts in `warnings`.
Json warning_code_json(const Warning& warning);
// `code` is null in a file that has no codes.
Warning warning_from(const std::string& text, const Json& code);

// Before a lasting fall in its speed a device is in its burst, and after it at its sustained speed.
// A join that ran across a change is mixed, and one in a run whose gauge saw none is steady.
enum class DeviceState { kSteady, kBurst, kMixed, kSustained };

// As in result files: "steady", "burst", "mixed", "sustained".
const char* state_name(DeviceState state);

// One timed join. A member is one key of its entry, as entry.cc lists them, and is absent where the
// figure is unknown.
struct Repetition {
  double seconds = 0;
  std::optional<double> cpu_seconds = {};
  // Cases that share their tables form a group, whose rounds are numbered from 1.
  std::optional<double> group = {};
  std::optional<double> round = {};

  std::vector<double> finish_seconds = {};  // of each join of a batch

  std::optional<double> rows_out = {};
  std::string checksum = {};
  std::optional<bool> verified = {};

  std::optional<double> read_bytes = {};
  std::optional<double> write_bytes = {};
  std::optional<double> spill_read_bytes = {};
  std::optional<double> spill_write_bytes = {};
  std::optional<double> sequential_requests = {};
  std::optional<double> skip_requests = {};
  std::optional<double> random_requests = {};
  std::optional<double> file_sequential_requests = {};
  std::optional<double> file_skip_requests = {};
  std::optional<double> file_random_requests = {};

  std::optional<bool> disturbed = {};
  std::optional<bool> cache_served = {};
  std::optional<bool> stalled = {};
  std::optional<double> io_wait_seconds = {};
  std::string bound = {};
  std::optional<double> medium_seconds = {};
  std::optional<double> scale_to_avoid_cache = {};

  std::optional<double> input_bytes = {};
  std::optional<double> page_bytes = {};
  std::optional<double> peak_memory_bytes = {};
  std::optional<double> peak_rss_bytes = {};
  std::optional<double> temp_peak_bytes = {};
  std::optional<double> least_memory_bytes = {};
  std::optional<double> threads_used = {};
  std::optional<double> predicted_seconds = {};
  std::string chosen_algorithm = {};
  std::string chosen_plan = {};
  std::string database_version = {};

  std::optional<DeviceState> device_state = {};  // absent if nothing watched the device's speed
  std::optional<double> readings_before = {};    // how many the run had when it started
  std::optional<double> written_before_bytes = {};
  std::optional<double> filesystem_used_share = {};
  std::optional<double> device_celsius = {};

  // The keys that no verdict rests on, as a JSON object. Text takes a tenth of the memory of a
  // tree, and the program's memory is part of what a run promises. Empty if they were left out.
  std::string other_keys = {};
  // The file has, or will have, only its times and marks: see write.h.
  bool is_folded = false;
  // If not, it was stopped at its time limit, and `seconds` is a lower bound.
  bool has_ended = true;

  DeviceState state() const { return device_state.value_or(DeviceState::kSteady); }
  double moved_bytes() const { return read_bytes.value_or(0) + write_bytes.value_or(0); }
};

// `memory: least` tries no less for a database, whose own least settings then decide what it takes.
inline constexpr size_t kLeastSoughtDatabaseBytes = io::kMiB;

// A setting of a database that the workload has chosen.
struct TunedSetting {
  std::string name;
  std::string text;           // in the engine's syntax: "io_method = io_uring"
  std::string default_value;  // the engine's own
  bool is_default = false;
};

// One algorithm with one value of each parameter.
struct Case {
  enum class Status { kTimed, kTimedOut, kSkipped, kFailed, kWrongAnswer };

  std::string name;
  std::string experiment;
  std::string algorithm;
  std::vector<workloads::Parameter> parameters;
  std::string kind = {};
  std::string database = {};  // its engine's name, if it is one
  std::optional<double> memory_bytes = {};
  std::optional<double> threads = {};
  std::vector<std::pair<std::string, std::string>> options = {};  // that are not the default
  std::vector<TunedSetting> tuned_settings = {};
  // These three matter only while it runs, and are not in the file.
  bool is_entered = true;  // it has results, or is to get some
  bool adapts = false;     // the schedule chooses its repetitions
  bool threads_are_auto = false;

  std::vector<Repetition> repetitions = {};
  std::vector<Repetition> time_outs = {};
  DeviceState state = DeviceState::kSteady;  // of the repetitions that count
  // It is timed if any repetition ended, and also before the first. See timed().
  Status status = Status::kTimed;
  std::string message = {};  // why it is unfinished
  // What stopped it after some repetitions had ended. Those stand, and so it is still timed.
  std::string failure = {};
  std::optional<double> time_limit_seconds = {};
  std::optional<double> forecast_seconds = {};  // from estimated tables
  // Whether a repetition that a cache served can still show what the run is meant to.
  bool may_be_cached = false;

  bool timed() const;  // whether a repetition that counts has ended
  bool is_unfinished() const { return status != Status::kTimed; }
  // Only a case that was skipped for its forecast has a time limit.
  bool skipped_as_too_slow() const { return status == Status::kSkipped && time_limit_seconds; }
  bool has_failed() const { return status >= Status::kFailed; }
  bool has_results() const { return is_unfinished() || !repetitions.empty(); }
  bool has_parameters_of(const Case& other) const { return parameters == other.parameters; }
  bool is_auto() const { return algorithm == "auto"; }
  bool is_database() const { return !database.empty(); }
  bool is_batch() const;
  bool seeks_least_memory() const;

  // The repetitions and the time-outs in its state, by round. None if it failed or was skipped.
  std::vector<const Repetition*> counted() const;
  size_t count_in(DeviceState of_state) const;
  size_t count_time_outs() const;  // of those that count
  // The first that counts and has all its keys, or else the very first. The case is timed.
  const Repetition& first() const;
  // That of median time, among those that have all their keys. Of searches, the one that found
  // most.
  const Repetition& middle() const;
  std::vector<double> seconds() const;  // of counted(); empty unless timed
  double median_seconds() const;
  std::optional<double> predicted_seconds() const;
  // That of most repetitions, or else "both". Empty in a file that does not record it.
  std::string bound() const;

  // Among hundreds of repetitions one is always disturbed or stalled, so these need over a tenth.
  bool disturbed() const;
  bool stalled() const;
  bool cache_served() const;  // in any repetition
  // A cache served it where the run is meant to show a device. It then decides nothing.
  bool hides_device() const { return !may_be_cached && cache_served(); }
  std::optional<double> scale_to_avoid_cache() const;
};

// As in result files: "timed", "timed_out", "skipped", "failed", "wrong_answer".
std::string status_name(Case::Status status);

// One case that is entered a second time, to show what noise alone does.
struct Control {
  std::string name;  // of the case; empty if there is none
  std::vector<size_t> rounds = {};
  std::vector<double> seconds = {};
  std::optional<double> noise = {};  // the typical gap between the two within a round
};

// The device's speed at one moment, by the gauge or by a soak. A soak reads nothing and has no
// gauge's file, so its last two figures are zero.
struct Reading {
  double seconds = 0;        // into the run
  double written_bytes = 0;  // by then
  double write_bytes_per_second = 0;
  double read_bytes_per_second = 0;
  double gauge_bytes = 0;
};

// What a soak, of `run --sustained` or `probe --long`, wrote to tire the device, and what that
// showed.
struct Soaking {
  double limit_bytes = 0;
  double written_bytes = 0;
  double first_bytes_per_second = 0;
  double lasting_bytes_per_second = 0;
  std::optional<double> burst_bytes = {};  // before the rate fell; absent if it never did
};

// What the run was made on. All but `json` are read from it.
struct Context {
  // The file's keys that describe the machine, the device and the build.
  std::shared_ptr<const Json> json;

  std::string label;
  std::string machine;
  std::string date;
  bool emulated = false;
  bool cached = false;
  bool memory_backed = false;
  bool foreign_profile = false;
  std::string build;
  std::string engine;
  // What tells it from another device of the same label. Any may be empty.
  std::string device_model;
  std::string device_size;
  std::string cpu_model;

  double sequential_read_bytes_per_second = 0;
  double sequential_write_bytes_per_second = 0;
  double random_read_seconds = 0;
  bool seek_bound = false;
};

struct Run : Context {
  std::filesystem::path path;
  // Names to show. Both say "emulated" where it applies, so that no view can forget to.
  std::string device;  // tells it from the other devices loaded
  std::string title;   // tells it from the other runs of its workload

  std::string workload;  // empty for a probe file
  std::string fingerprint;
  uint64_t seed = 0;
  double scale = 1;
  bool filtered = false;
  std::string claim;
  std::vector<workloads::Experiment> experiments;
  std::vector<Case> cases;

  bool partial = false;
  std::optional<bool> registered_buffers;  // in every timed join that used io_uring
  std::vector<Warning> warnings;
  std::vector<std::string> resumed;  // the dates

  std::vector<Reading> readings;
  std::optional<Soaking> soaking;
  DeviceState state = DeviceState::kSteady;  // see show_state
  size_t mixed_joins = 0;                    // in the whole file

  size_t comparisons = 0;
  // For further rounds of close races. Absent if the workload fixed all its repetitions.
  std::optional<double> budget_seconds;
  double spent_seconds = 0;
  Control control;
  // The labels of the devices that took turns round by round, this one among them.
  std::vector<std::string> alternated;

  bool is_probe() const { return workload.empty(); }
  const char* provenance() const { return emulated ? "emulated" : "measured"; }
  const Case* find(std::string_view name) const;  // null if it lacks the case
  bool has_results() const;
  bool has_failures() const;  // also of cases that kept their earlier repetitions
  std::optional<double> scale_to_avoid_cache() const;  // the greatest of its cases'
  double budget_left_seconds() const;
  // From now on only the repetitions in this state count.
  void show_state(DeviceState shown);
};

}  // namespace joinbench::bench
