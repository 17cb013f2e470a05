// All that is known of some runs of one workload: verdicts, ratios, recommendations, limits and
// doubts. The terminal, Markdown, JSON, CSV and the report only select from it and word it. With
// the columns of columns.h, it is the one place where a figure of theirs is computed.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "bench/summary/claims.h"
#include "bench/summary/doubts.h"
#include "bench/summary/setting_advice.h"

namespace joinbench::bench {

// What more memory does for one contender, where nothing else changes.
struct MemorySweep {
  const Experiment* experiment;
  const Contender* contender;
  std::vector<const Case*> timed = {};       // by memory
  std::vector<const Case*> unfinished = {};  // likewise
  // The slowest against the fastest, if it was shown to be slower.
  const Case* slowest = nullptr;
  const Case* fastest = nullptr;
  double ratio = 1;
};

// What bounded most of the time of our joins. Each case counts by its time, since it is the long
// joins that one buys hardware for.
struct Limit {
  enum class Kind { kDevice, kProcessor, kBoth };
  Kind kind;
  size_t threads;
};

// A lasting change in the rate of a drive's writes.
struct WriteRateChange {
  double written_bytes;  // before it
  double from_bytes_per_second;
  double to_bytes_per_second;
  bool is_on_purpose;
};

// How well the cost model foresaw a run.
struct ModelErrors {
  double median;
  double worst;
  std::optional<double> worst_choice;  // the margin of `auto`, or of the sharing `planned`
};

struct RunSummary {
  const Run* run;
  std::vector<Decision> decisions = {};
  std::vector<SettingAdvice> setting_advice = {};
  std::vector<Contest> searches = {};  // the races of `memory: least`
  bool has_cached_race = false;
  std::vector<MemorySweep> memory_sweeps = {};
  std::optional<Limit> limit = {};
  std::optional<WriteRateChange> rate_change = {};
  std::optional<double> noise = {};        // see noise_of
  std::optional<double> control_gap = {};  // the typical one, within a round
  std::optional<ModelErrors> model = {};
};

// Points into itself and into the Runs, so it can be moved but not copied.
struct Summary {
  // Of at least one run, all of one workload.
  explicit Summary(std::vector<const Run*> of_runs);
  Summary(Summary&&) = default;
  Summary& operator=(Summary&&) = default;

  Comparison comparison;
  std::vector<RunSummary> runs;
  std::vector<Slowdown> slowdowns;
  std::vector<JudgedClaim> claims;
  std::vector<Doubt> doubts;

  // Among the claims, in one run or else in all.
  size_t count_claims(Standing standing, std::optional<size_t> run = {}) const;
};

// One for each workload's name, in order of appearance. Probe files are left out.
std::vector<Summary> summarize(std::span<const Run> runs);

}  // namespace joinbench::bench
