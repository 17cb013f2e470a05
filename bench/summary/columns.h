// The catalogue of what can be said of one contender in one race. Every table of cases, and the
// `cases` of the JSON, is a list of these columns' keys.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "bench/results/run.h"
#include "bench/summary/comparison.h"

namespace joinbench::bench {

struct CaseRow {
  const Experiment& experiment;
  const Setting& setting;
  const Race& race;
  size_t contender;  // of which the race has a case
  // Those of the case's recorded figures that have no typed member, once a column has asked.
  mutable std::map<std::string, double> recorded = {};

  const Case& a_case() const { return *race.cases[contender]; }
};

// Every case of an experiment: by setting, then by contender, then by run.
std::vector<CaseRow> rows_of(const Experiment& experiment);

enum class Unit { kText, kMark, kNumber, kSeconds, kBytes, kRate, kShare, kRatio };

// Empty where it is unknown, or does not apply.
using CellValue = std::variant<std::monostate, bool, double, std::string>;

struct CaseColumn {
  const char* key;    // for scripts; see docs/comparing.md
  const char* title;  // for people
  Unit unit;
  CellValue (*value)(const CaseRow&);
};

// Those of the case itself, without the ones that say where it stands.
std::span<const CaseColumn> case_columns();
// Among all of them. The key is known.
const CaseColumn& column_for(std::string_view key);

// Where a join's time went: to the processor, to transfers, or to seeks.
//
// A join measures how long its threads computed and how long they waited for the device. Waiting is
// put down to transfers, up to the time that its bytes take at the probed sequential rates, and the
// rest to seeks and latency. Whatever the device did while the threads computed cost no time, so it
// is in no part.

// The middle repetition's shares of the median time. The three parts add up to it.
struct TimeParts {
  double transfer_seconds;
  double positioning_seconds;
  double processor_seconds;
  double floor_seconds;  // the least in which the medium could have served the same requests
};

// Absent if the case has no such figures, or if the run's profile is not of all that served it.
std::optional<TimeParts> time_parts(const Run& run, const Case& a_case);

}  // namespace joinbench::bench
