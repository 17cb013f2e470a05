// Which contenders to use in one run, and what the others cost.
//
// A contender is recommended for a race only if it was the fastest there, or level with it. A
// rival's cost is given only from the races in which the rule showed it to be slower.
#pragma once

#include <optional>
#include <vector>

#include "bench/summary/comparison.h"

namespace joinbench::bench {

// Of some ratios.
struct Range {
  double least;
  double most;
};

// One run's race, perhaps among only some of its contenders, and where it stands.
struct Contest {
  const Experiment* experiment;
  const Setting* setting;
  Race race;
};

struct Rival {
  Contender contender;
  size_t contests;           // in which it was shown to be slower
  Range time;                // there, over the first recommended contender's
  std::optional<Range> cpu;  // likewise, if that was shown to differ in all of them
};

// The look-ups that their counts of rows alone tell from the others.
struct LookUpRange {
  std::optional<double> least_rows;  // absent if no look-up had fewer
  double most_rows;
  double input_bytes;
};

struct Recommendation {
  std::vector<Contest> contests;
  // Each is a leader in every contest. The first is the fastest in each, or level with it.
  std::vector<Contender> contenders = {};
  // Further contests, in which the first trails but was not shown to be slower.
  std::vector<Contest> undecided = {};
  std::optional<double> within = {};  // the most that they can differ by, if that is little
  bool has_beaten_any = false;
  std::vector<Rival> rivals = {};  // the nearest first
  std::optional<LookUpRange> look_ups = {};
};

// One thing that a user has to decide.
struct Decision {
  enum class Kind {
    kJoin,      // which join, for a purpose
    kOptions,   // which options, in an experiment that sweeps them
    kVariant,   // which options for an algorithm that is not itself the advice
    kUntested,  // nothing: these races had a single repetition
  };

  Kind kind;
  Purpose purpose = Purpose::kWholeTables;
  size_t contests = 0;
  bool spans_experiments = false;
  // Each covers what those before it left. The first covers the most.
  std::vector<Recommendation> recommendations = {};
  // The first was entered in every contest and leads in half of them, so the others are exceptions.
  bool has_general_rule = false;
};

// For one of the comparison's runs, the chief decision first. They point into the comparison.
std::vector<Decision> find_decisions(const Comparison& comparison, size_t run);

}  // namespace joinbench::bench
