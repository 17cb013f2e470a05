// A measurement as a result holds it. docs/result-format.md describes the keys.
#pragma once

#include "bench/results/run.h"
#include "bench/run/fixture.h"
#include "bench/run/measurement.h"
#include "bench/run/testbed.h"

namespace joinbench::bench {

// `conditions` are those that it started under. `scale` is the workload's. Only a case's first
// repetition gets its phases, or a database's plan.
Repetition make_repetition(Repetition conditions, const Measurement& measured,
                           const workloads::Case& a_case, const CaseFixture& fixture,
                           const Testbed& testbed, double scale, bool is_first);

}  // namespace joinbench::bench
