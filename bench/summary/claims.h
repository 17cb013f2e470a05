// Whether a workload's claims hold on each device. Times are judged by the rule that names winners.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "bench/results/run.h"
#include "bench/summary/comparison.h"
#include "workloads/claim.h"

namespace joinbench::bench {

enum class Standing { kHolds, kFails, kNotShown };

// One pair of a claim in one run.
struct Evidence {
  enum class Reason {
    kNone,
    kLevel,  // with the factor times the rival; unlike the others, it can go with any standing
    kUndecided,
    kNotRun,
    kOneRepetition,
    kNoCpuTime,
    kShortLimit,
    kAnswersDiffer,
    kUnfinished,    // `culprit` has no time
    kCacheServed,   // a cache served `culprit`
    kPremiseUnmet,  // `culprit` does not meet `premise`
  };
  // In pages or seconds, as the claim measures.
  struct Amount {
    double value = 0;
    bool is_floor = false;  // the limit at which it timed out
  };

  const Case* subject = nullptr;  // null if the run lacks the case
  const Case* rival = nullptr;
  Standing standing = Standing::kNotShown;
  // It fails for want of the gain that was claimed, and no loss was shown either.
  bool no_gain = false;

  std::optional<std::pair<Amount, Amount>> amounts = {};   // the subject's and the rival's
  std::optional<double> ratio = {};                        // of those, before the factor
  std::optional<std::pair<double, double>> interval = {};  // the rule's, if it has two ends

  Reason reason = Reason::kNone;
  const Case* culprit = nullptr;
  const workloads::Premise* premise = nullptr;
  std::optional<double> premise_value = {};  // absent if the figure was not recorded
};

// One claim in one run. It fails if any pair does, and holds if all do.
struct ClaimVerdict {
  Standing standing = Standing::kNotShown;
  std::vector<Evidence> evidence = {};  // by pair
  bool is_of_other_work = false;        // than the claim is about, so that nothing was weighed
};

struct JudgedClaim {
  const workloads::Claim* claim;
  std::string experiment;
  const Run* source;                        // the first run that states it
  std::vector<ClaimVerdict> verdicts = {};  // by run
};

// In the workload's order. They point into the comparison's runs.
std::vector<JudgedClaim> judge_claims(const Comparison& comparison);

// The figures of a case that claims and their premises rest on, all from its first repetition.

// `measure` is a count, and the case is timed.
double pages_of(const Case& a_case, workloads::Claim::Measure measure);

// Every number of the case's entry and of its details, by its key.
std::map<std::string, double> recorded_figures(const Case& a_case);

// `random_page_cost`, `probed_random_page_cost`, or one of those. Absent if not recorded.
std::optional<double> premise_figure(const Run& run, const Case& a_case, const std::string& name);

}  // namespace joinbench::bench
