// A run that is under way on one device, and its cases. It is data, which steps.h fills in,
// carries out and delivers.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "bench/results/run.h"
#include "bench/run/result_file.h"
#include "bench/run/testbed.h"
#include "joins/cost/prediction.h"
#include "workloads/workload.h"

namespace joinbench::bench {

// What the workload asks of a case, its result so far, and what is still to be done for it.
struct ScheduledCase {
  const workloads::Case* spec;
  Case* result;
  bool selected = true;  // by the filter; the others can have results from before a resume
  size_t group = 0;      // among groups_of(cases)
  bool wants_trace = false;
  std::optional<joins::Prediction> forecast = {};  // from estimated tables

  // The schedule keeps these.
  std::optional<size_t> planned = {};  // the repetitions that it is to have, as things stand
  size_t race = 0;                     // within its group
  bool is_control = false;             // it runs twice in a round, to show what noise does
  bool starts_over = false;            // with its first rounds, if the device changes its speed
  size_t joins = 0;                    // that were run for it since the program started
  double spent_seconds = 0;            // on those, with all their preparation
  double extra_seconds = 0;            // the part of that which came from the time budget

  size_t paused_joins = 0;  // that were thrown away and run again
  bool is_closed = false;   // it keeps the rounds that it has, and gets no more

  bool adapts() const { return selected && spec->repetitions_are_auto; }
  bool may_run() const {
    return selected && !is_closed && result->status <= Case::Status::kTimedOut;
  }
  // So far, time-outs among them.
  size_t repetitions() const;
  size_t repetitions_left() const {
    return may_run() ? io::minus_or_zero(planned.value_or(spec->repetitions), repetitions()) : 0;
  }
  size_t joins_left() const { return repetitions_left() * (is_control ? 2 : 1); }
  // Of its next join: by those so far, or else by its forecast, or else its time limit.
  double expected_seconds() const;

  // It gets no more rounds. What it has from before a resume stands.
  void skip(const std::string& reason);
};

// Cases that follow each other and share their tables.
using Group = std::span<ScheduledCase>;
std::vector<Group> groups_of(std::span<ScheduledCase> cases);

// Gives the run the workload's description and a case for each of its cases. They are selected if
// they pass the filter, and point into both. Throws UsageError.
std::vector<ScheduledCase> enter_cases(const workloads::Workload& workload,
                                       const std::string& filter, Run& run);

struct DeviceRun {
  // The workload outlives it. Throws UsageError.
  DeviceRun(const workloads::Workload& of_workload, const std::string& filter, Testbed on_testbed);
  DeviceRun(DeviceRun&&) = default;  // a copy's cases would point into the original

  // Brings the result's context up to date with the testbed.
  void describe_testbed();
  // Also tells the user, the first time.
  void add_warning(const Warning& warning);
  // The result as it stands.
  std::string text();

  const workloads::Workload* workload;
  Testbed testbed;
  Run result;
  std::vector<ScheduledCase> cases;
  ResultFile file;          // none in a dry run
  bool is_pending = false;  // further rounds may follow
};

}  // namespace joinbench::bench
