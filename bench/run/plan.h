// A run that is under way: its result so far, and what is still to be done for it.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "bench/results/run.h"
#include "bench/run/site.h"
#include "joins/model/predict.h"
#include "workloads/preparation.h"
#include "workloads/workload.h"

namespace joinbench::bench {

// The forecast of what comes before a join is timed, as if nothing else shared its tables.
struct Staging {
  workloads::Preparation preparation;
  double index_seconds = 0;
};

struct CasePlan {
  const workloads::Case* spec;
  Case* result;
  bool selected = true;  // by the filter; the others can have results from before a resume
  bool wants_trace = false;
  std::optional<joins::Prediction> forecast = {};  // from estimated tables
  std::vector<Staging> staging = {};               // for each of its joins

  // The repetitions that it is to have as things stand, where the schedule has set them.
  std::optional<size_t> planned = {};
  size_t paused_joins = 0;   // that were thrown away and run again
  bool is_closed = false;    // it keeps the rounds that it has, and gets no more
  bool has_twin = false;     // it is the control
  bool starts_over = false;  // with its first rounds, if the device changes its speed

  bool adapts() const { return selected && spec->repetitions_are_auto; }
  bool may_run() const {
    return selected && !is_closed && result->status <= Case::Status::kTimedOut;
  }
  double expected_seconds() const {
    return forecast ? forecast->seconds : spec->time_limit_seconds;
  }
  // So far, time-outs among them.
  size_t repetitions() const;
  size_t repetitions_left() const {
    return may_run() ? io::minus_or_zero(planned.value_or(spec->repetitions), repetitions()) : 0;
  }
};

// Cases that follow each other and share their tables.
using Group = std::span<CasePlan>;
std::vector<Group> groups_of(std::span<CasePlan> cases);

// What is to be run, wherever that is.
struct Agenda {
  // With a case for each of the workload's, selected if it passes the filter. Throws UsageError.
  Agenda(const workloads::Workload& of_workload, const std::string& filter);
  Agenda(Agenda&&) = default;  // a copy's plans would point into the original

  const workloads::Workload* workload;
  Run run;
  std::vector<CasePlan> cases;
};

struct Plan : Agenda {
  Plan(Agenda agenda, Site at_site, const std::string& machine, const std::string& date);

  // Brings the run's context up to date with the site.
  void describe_site();
  // Also tells the user, the first time.
  void add_warning(const Warning& warning);
  // The result as it stands.
  std::string text();

  Site site;
  bool is_pending = false;  // further rounds may follow
  // What the first rounds take beyond their forecasts, by outlasting the device's first speed.
  double slowing_seconds = 0;
};

}  // namespace joinbench::bench
