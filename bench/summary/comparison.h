// Runs of one workload, lined up. Every view of results (compare, report, the index) shows these.
//
// An experiment's parameters are of two sorts. Those that all its cases have, and its figure's
// axes, make the *settings*: the joins to be won. Those that only some algorithms heed make further
// *contenders*, such as "index-nested-loop probes_in_flight:32". So do the ways of sharing.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "bench/summary/ratio.h"
#include "bench/summary/verdict.h"

namespace joinbench::bench {

// One setting in one run.
struct Race {
  const Run* run = nullptr;
  std::vector<const Case*> cases;  // by contender; null if the run lacks the case
  Verdict verdict;
};

struct Setting {
  std::vector<workloads::Parameter> parameters;
  std::vector<Race> races;  // by run
  // The first two runs that have no leader in common, if any.
  std::optional<std::pair<size_t, size_t>> change;

  std::string label() const;  // "memory 64MiB, threads 2"
  // False if the change rests on single repetitions.
  bool change_is_tested() const;
};

struct Experiment {
  workloads::Experiment spec;
  std::vector<std::string> contenders;
  std::vector<Setting> settings;
};

// Points into the Runs that it was made from.
struct Comparison {
  std::string workload;
  std::vector<const Run*> runs;
  std::vector<Experiment> experiments;

  // One run, or the states of its device.
  bool is_of_one_file() const { return runs.front()->json == runs.back()->json; }
};

// One for each workload's name, in order of appearance. Probe files are left out.
std::vector<Comparison> compare_runs(std::span<const Run> runs);

// One run's experiments, with no verdicts yet.
std::vector<Experiment> line_up(const Run& run);

// In each setting the fastest is held against each of its rivals, and then there are the claims.
size_t count_comparisons(const Run& run);

// A case's time against the same case's in the first run, if they are comparable.
std::optional<Ratio> ratio_to_first(const Setting& setting, size_t run, size_t contender);

}  // namespace joinbench::bench
