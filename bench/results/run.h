// A result file, reduced to what comparisons are made from.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <nlohmann/json_fwd.hpp>

#include "bench/results/rule.h"
#include "bench/results/statistics.h"
#include "workloads/workload.h"

namespace joinbench::bench {

// Whether so many disturbed or stalled repetitions mark their case. Among hundreds there is always
// one, and the rule's trimming takes care of up to a tenth.
inline bool marks_case(size_t marked, size_t repetitions) { return 10 * marked > repetitions; }

// The repetitions of one case.
struct Sample {
  enum class Status { kTimed, kTimedOut, kSkipped, kFailed, kWrongAnswer };

  std::string name;
  std::string experiment;
  std::string algorithm;
  std::vector<workloads::Parameter> parameters;

  Status status = Status::kTimed;
  std::vector<double> seconds;  // empty unless timed: a case that ever failed has no time
  // One for each of `seconds`, or else empty.
  std::vector<double> cpu_seconds;
  std::vector<size_t> rounds;
  std::optional<size_t> group;  // of cases that shared their tables and rounds; not in old files
  Noise peers;                  // this and the next are set by pool_noise
  Noise cpu_peers;
  std::string message;
  std::optional<double> time_limit_seconds;
  std::optional<double> predicted_seconds;
  bool disturbed = false;     // this and `stalled` follow from the counts below: see marks_case
  bool cache_served = false;  // in any repetition
  bool stalled = false;
  size_t disturbed_repetitions = 0;
  size_t stalled_repetitions = 0;
  std::optional<double> scale_to_avoid_cache;
  // A cache served it where the run is meant to show a device. It then decides nothing.
  bool hides_device = false;
  std::vector<std::string> bounds;  // of each repetition that has one

  // Of the first repetition.
  const nlohmann::ordered_json* entry = nullptr;
  std::string chosen_algorithm;
  double threads = 0;
  std::optional<double> input_bytes;
  std::optional<double> rows_out;
  std::optional<double> moved_bytes;
  std::optional<double> random_requests;

  bool timed() const { return status == Status::kTimed; }
  bool is_auto() const { return algorithm == "auto"; }
  // That of most repetitions, or else "both". Empty in a file that does not record it.
  std::string bound() const;
  double median_seconds() const { return median(seconds); }
  // For the rule.
  Figures times() const;
  Figures cpu_times() const;  // without values if the file has none
};

// As in result files: "timed", "timed_out", "skipped", "failed", "wrong_answer".
std::string status_name(Sample::Status status);

// Gives each the noise of the cases that ran with it.
void pool_noise(std::span<Sample> samples);

// One case that was entered a second time, to show what noise alone does.
struct Control {
  std::string name;  // of the case
  Figures twin;
};

struct Run {
  std::filesystem::path path;
  std::shared_ptr<const nlohmann::ordered_json> document;
  const nlohmann::ordered_json* context = nullptr;  // within `document`

  // Names to show. Both say "emulated" where it applies, so that no view can forget to.
  std::string device;  // tells it from the other devices loaded
  std::string title;   // tells it from the other runs of its workload

  std::string label;
  std::string machine;
  std::string date;
  bool emulated = false;
  bool partial = false;
  bool cached = false;
  bool memory_backed = false;
  std::string build;
  std::string engine;
  std::optional<bool> registered_buffers;
  // What tells it from another device of the same label. Any may be empty.
  std::string device_model;
  std::string device_size;
  std::string cpu_model;
  std::vector<std::string> warnings;

  double sequential_read_bytes_per_second = 0;
  double sequential_write_bytes_per_second = 0;
  double random_read_seconds = 0;
  bool seek_bound = false;

  std::string workload;
  std::string fingerprint;
  std::string claim;
  std::vector<workloads::Experiment> experiments;
  std::vector<Sample> samples;

  Family family;  // judge every difference within the run with this
  std::optional<Control> control;
  // For further rounds of close races. Absent if the workload fixed all its repetitions.
  std::optional<double> budget_seconds;
  double spent_seconds = 0;
  // The labels of the devices that took turns round by round, this one among them.
  std::vector<std::string> alternated;

  bool is_probe() const { return workload.empty(); }
  const Sample* find(std::string_view name) const;  // null if it lacks the case
};

struct ControlOutcome {
  Judgement judgement;  // of the twin against its case
  double noise;         // their typical gap within a round
};
// Absent unless the two ran side by side.
std::optional<ControlOutcome> judge_control(const Run& run);

// How a case of one run stands to a case of another. Both are timed.
Judgement judge_across(const Run& run, const Sample& sample, const Run& other_run,
                       const Sample& other);

}  // namespace joinbench::bench
