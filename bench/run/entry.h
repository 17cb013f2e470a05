// One timed join as an entry of `benchmarks`. docs/result-format.md describes its keys.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "bench/run/measurement.h"
#include "bench/run/record.h"

namespace joinbench::bench {

// The keys that say which case an entry is of.
nlohmann::ordered_json case_json(const workloads::Case& a_case);

// The record's next repetition. Its answer has been checked.
Repetition make_repetition(const RunRecord& run, const CaseRecord& record, const StagedCase& staged,
                           const Measurement& measured, const Timing& timing, Slot slot);

// Throws nlohmann::json::exception if the entry lacks something.
Repetition repetition_from(const nlohmann::ordered_json& entry);

}  // namespace joinbench::bench
