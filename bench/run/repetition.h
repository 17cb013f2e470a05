// A measurement as a result holds it. docs/result-format.md describes the keys.
#pragma once

#include "bench/results/run.h"
#include "bench/run/measurement.h"
#include "bench/run/site.h"
#include "bench/run/stage.h"

namespace joinbench::bench {

// Without repetitions.
Case describe_case(const workloads::Case& spec);

// Without its group and round. `scale` is the workload's.
Repetition make_repetition(const Site& site, double scale, const workloads::Case& a_case,
                           const StagedCase& staged, const Measurement& measured, bool with_phases);

}  // namespace joinbench::bench
