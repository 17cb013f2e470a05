// A run on one device, as it stands: what each case is expected to cost, and what came of it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bench/probe/profile.h"
#include "bench/probe/target.h"
#include "io/ledger.h"
#include "joins/model/predict.h"
#include "workloads/preparation.h"
#include "workloads/workload.h"

namespace joinbench::bench {

// One timed join. The whole of it is kept as text, which takes a tenth of the memory of a JSON
// tree: the memory of the program is part of what a run promises.
struct Repetition {
  std::string json;

  double seconds = 0;
  double cpu_seconds = 0;
  double io_wait_seconds = 0;
  uint64_t moved_bytes = 0;
  uint64_t spill_write_bytes = 0;
  io::PatternCounts requests;
  bool by_address = false;  // if not, `requests` is the per-file view
  std::optional<double> predicted_seconds;
  bool disturbed = false;
  bool cache_served = false;
  bool stalled = false;
  std::string bound = {};
  std::optional<double> scale_to_avoid_cache = {};
};

// Why a case has no time.
struct Unfinished {
  enum class Status { kTimedOut, kSkipped, kFailed, kWrongAnswer };

  Status status;
  std::string message;
  double time_limit_seconds = 0;

  bool is_failure() const { return status == Status::kFailed || status == Status::kWrongAnswer; }
};

struct CaseRecord {
  const workloads::Case* spec;
  bool selected = true;  // by the filter; the others can have results from before a resume
  bool wants_trace = false;
  std::optional<joins::Prediction> forecast = {};  // from estimated tables

  std::vector<Repetition> repetitions = {};
  std::optional<Unfinished> unfinished = {};  // if set, there are no repetitions
  size_t paused_joins = 0;                    // that were thrown away and run again
  workloads::Preparation preparation = {};    // forecast, as if no other case shared it
  double index_seconds = 0;                   // the same

  size_t repetitions_left() const {
    if (!selected || unfinished) return 0;
    return io::minus_or_zero(spec->repetitions, repetitions.size());
  }
};

struct RunRecord {
  const workloads::Workload* workload;
  Target target;
  std::vector<Target> stripes;  // further folders for spill
  std::string machine;
  std::string date;
  std::string filter;

  Profile profile = {};
  std::optional<bool> registered_buffers = {};  // in every timed join that used io_uring
  std::vector<std::string> warnings = {};
  std::vector<CaseRecord> cases = {};  // one for each of the workload's
  bool foreign_profile = false;        // it was taken on another device
  uint64_t decoy_bytes = 0;            // read before each join, to empty the device's cache

  bool emulated() const;
  bool partial() const;
  bool has_results() const;
  bool has_failures() const;
  // Whether a join can be held against the profile.
  bool knows_medium() const;
  // The greatest of the repetitions'.
  std::optional<double> scale_to_avoid_cache() const;
  // Also tells the user, the first time.
  void add_warning(const std::string& sentence);
};

}  // namespace joinbench::bench
