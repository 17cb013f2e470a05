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

// When a join ran: in which round, from 1, of which group of cases with the same tables.
struct Slot {
  size_t group = 0;
  size_t round = 0;
};

// One timed join. The whole of it is kept as text, which takes a tenth of the memory of a JSON
// tree: the memory of the program is part of what a run promises.
struct Repetition {
  std::string json;  // empty if the file will hold only its times: see result_text.h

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
  Slot slot = {};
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

  // The repetitions that it is to have as things stand, where the schedule has set them.
  std::optional<size_t> planned = {};
  bool is_closed = false;  // its tables could not be made again, so it keeps the rounds that it has

  bool adapts() const { return selected && spec->repetitions_are_auto; }
  size_t repetitions_left() const {
    if (!selected || unfinished || is_closed) return 0;
    return io::minus_or_zero(planned.value_or(spec->repetitions), repetitions.size());
  }
};

// One join of a round.
struct Turn {
  CaseRecord* record;
  bool is_twin = false;   // the control's second entry
  bool is_extra = false;  // paid for from the budget
};

// What a run spends on being sure.
struct Effort {
  // One case that is entered twice. These are the times of its twin.
  struct Control {
    std::string name;  // empty if there is none
    std::vector<size_t> rounds;
    std::vector<double> seconds;
  };

  size_t comparisons = 0;
  std::optional<double> budget_seconds;  // absent if every case has fixed repetitions
  double spent_seconds = 0;
  bool is_pending = false;  // further rounds may follow
  Control control;
  std::vector<std::string> alternated;  // the labels of the devices that take turns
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
  Effort effort = {};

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
