// The catalogue of what can be said of one contender in one race. Every table of cases, and the
// `cases` of the JSON, is a list of these columns' keys.
#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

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

}  // namespace joinbench::bench
