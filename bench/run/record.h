// Puts what came of a join into the run's result, and tells the user what is amiss.
#pragma once

#include <string>

#include "bench/results/run.h"
#include "bench/run/device_run.h"
#include "bench/run/fixture.h"
#include "bench/run/measurement.h"
#include "bench/run/schedule.h"
#include "bench/run/testbed.h"

namespace joinbench::bench {

// A repetition, a time-out or a wrong answer, which voids the case. A join that was paused is left
// for the next round. `conditions` are those that it started under.
void record_join(DeviceRun& run, const ScheduledJoin& join, Repetition conditions,
                 const Measurement& measured, const CaseFixture& fixture);

// The case gets no more rounds, and keeps the repetitions that it has. It is only skipped if it has
// none, and its database ran out of memory.
void record_failure(DeviceRun& run, ScheduledCase& each, const std::string& cause,
                    bool tell = true);

// The case's tables, indexes or answer could not be made. In a further round that is no failure.
void record_unprepared(DeviceRun& run, const ScheduledJoin& join, const std::string& cause,
                       bool tell = true);

// A measurement as a result holds it. docs/result-format.md describes the keys.

// `conditions` are those that it started under. `scale` is the workload's. Only a case's first
// repetition gets its phases, or a database's plan.
Repetition make_repetition(Repetition conditions, const Measurement& measured,
                           const workloads::Case& a_case, const CaseFixture& fixture,
                           const Testbed& testbed, double scale, bool is_first);

}  // namespace joinbench::bench
