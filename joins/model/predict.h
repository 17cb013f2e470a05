// The calibrated cost model: how long a join will take on a probed device. Needs no tables.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "joins/cost/prediction.h"
#include "joins/registry.h"
#include "joins/spec.h"

namespace joinbench::joins {

// Absent for an algorithm that has no model. For `auto`, that of its choice.
std::optional<Prediction> predict(const Algorithm& algorithm, const JoinSpec& spec,
                                  Resources resources);

// For `auto`, where indexes that the inputs do not have yet will be built.
Prediction predict_choice(const JoinSpec& spec, Resources resources, Indexes assumed);

// The probes_in_flight that `auto` tries beside the one it is given: a SATA drive's whole queue.
inline constexpr size_t kDeepProbes = 32;

// Pages read and written by the formula of the algorithm's paper, reading the inputs included.
std::optional<double> paper_pages(const Algorithm& algorithm, const JoinSpec& spec,
                                  Resources resources);

struct Ranked {
  const Algorithm* algorithm;
  Prediction prediction;
};

// The algorithms that can run this join, the fastest first. Index joins are ranked if the inputs
// have their indexes, or with `assume_indexes`.
std::vector<Ranked> rank_algorithms(const JoinSpec& spec, Resources resources,
                                    bool assume_indexes = false);

// Times the shared parts of the joins in memory, in about half a second and 12 MiB.
CpuProfile measure_cpu();

// CpuProfile's members by name, for result files.
std::span<const std::pair<const char*, double CpuProfile::*>> cpu_profile_fields();

struct Choice {
  const Algorithm* algorithm;  // in the registry
  JoinSpec spec;               // as it was given, but with the options that were chosen
};

// What `auto` runs: the plan that is cheapest if the estimates of sizes and matches are right. It
// may use the indexes that the inputs have, and those that are `assumed`.
Choice choose_plan(const JoinSpec& spec, Resources resources, Indexes assumed = Indexes::kNone);

}  // namespace joinbench::joins
