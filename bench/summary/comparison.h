// Runs of one workload, lined up in races.
//
// A *setting* is a problem: the tables, the kind of join, the memory and the threads. A *contender*
// is a way to solve it: an algorithm, with whatever else its user is free to choose, such as its
// options, the engine and the queue depth. A *race* is one setting in one run.
#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "bench/summary/ratio.h"
#include "bench/summary/verdict.h"

namespace joinbench::bench {

struct Contender {
  std::string algorithm;
  std::vector<workloads::Parameter> choices = {};

  std::string name() const;  // "grace-hash request_size:512KiB queue_depth:8"
  bool operator==(const Contender& other) const { return name() == other.name(); }
};

// "request_size:512KiB"; of a database, "18.1" for its version and "io_method=sync" for a setting.
std::string choice_name(const workloads::Parameter& choice);

// Times of two purposes have little to do with each other, so nothing is said of both at once.
enum class Purpose { kWholeTables, kLookUps, kBatches };

struct Race {
  const Run* run = nullptr;
  std::vector<const Case*> cases;  // by contender; null if the run lacks the case
  Verdict verdict = {};
  // By contender: its time over the fastest's, and over its own in the first run.
  std::vector<std::optional<Ratio>> margins = {};
  std::vector<std::optional<Ratio>> ratios_to_first = {};

  // These two need a leader.
  const Case& fastest() const { return *cases[verdict.leaders.front()]; }
  Purpose purpose() const;
  // The contenders that it has: the leaders, the others by their margins, and `auto`.
  std::vector<size_t> standings() const;
  // Whether the contender's median and the fastest's tell another story than its margin.
  bool medians_mislead(size_t contender) const;
};

// Gives the race its verdict and its margins.
void judge_race(Race& race);

struct Setting {
  std::vector<workloads::Parameter> parameters;
  std::vector<Race> races = {};  // by run
  // Two runs that have no leader in common, if any.
  std::optional<std::pair<size_t, size_t>> change = {};

  std::string label() const;  // "memory 64MiB, threads 2"
  // False if the change rests on single repetitions.
  bool change_is_tested() const;
};

struct Experiment {
  workloads::Experiment spec;
  std::vector<Contender> contenders = {};
  std::vector<Setting> settings = {};

  const std::string& title() const { return spec.title.empty() ? spec.name : spec.title; }
  bool has_one_algorithm() const;
};

// Points into the Runs that it was made from.
struct Comparison {
  std::string workload;
  std::vector<const Run*> runs;
  std::vector<Experiment> experiments = {};

  // One run, or the states of its device.
  bool is_of_one_file() const { return runs.front()->json == runs.back()->json; }
};

// Of at least one run, all of one workload.
Comparison compare_runs(std::vector<const Run*> runs);

// One run's experiments, with no verdicts yet.
std::vector<Experiment> line_up(const Run& run);

// In each setting the fastest is held against each of its rivals, and then there are the claims.
size_t count_comparisons(const Run& run);

// Of the algorithm that ran: "nested", "sort", "hash", "index" or "database". Empty for an
// algorithm that this program lacks.
std::string family_of(const Case& a_case);

}  // namespace joinbench::bench
