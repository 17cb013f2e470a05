// The rule, applied to cases: within a run, and between runs.
#pragma once

#include <optional>
#include <vector>

#include "bench/results/run.h"
#include "bench/summary/rule.h"

namespace joinbench::bench {

// Of the repetitions that count, time-outs among them. Without values if the case has failed.
Figures times_of(const Case& a_case);
// The same for a claim's time. Its other times are of the repetitions that ended, and have no
// values if the file lacks them.
Figures times_of(const Case& a_case, workloads::Claim::Measure measure);

// Whether a case that only ever met its time limit is shown to take longer than `factor` times a
// timed one.
bool outlasts(const Case& stopped, const Case& timed, double factor = 1);

// Both are timed.
bool answers_agree(const Case& a, const Case& b);

// Whether both are timed on their devices and not a cache, in given memory, on inputs and with
// answers of the same size.
bool comparable(const Case* a, const Case* b);

// Whether two devices ran their rounds in turn.
bool took_turns(const Run& a, const Run& b);

// How a case of one run stands to a case of another. Absent unless they are comparable, or if the
// runs are of one device before and after it slowed down.
std::optional<Ratio> judge_across(const Run& run, const Case* a_case, const Run& other_run,
                                  const Case* other);

// How noisy a run was, and whether the rule could be fooled by that.

// By what share a time varied from round to round: the median of the cases' standard deviations.
// Absent if no case was repeated.
std::optional<double> noise_of(const Run& run);

// Two entries that did the same work side by side, so that any gap between them is noise.
struct ControlOutcome {
  const Case* original;
  Control twin;
  Ratio ratio;  // of the twin to the original
};

// Each `auto` that ran the very plan of another case, or else the case that was entered twice.
std::vector<ControlOutcome> judge_controls(const Run& run);

}  // namespace joinbench::bench
