// Claims in a result file: `claims` in each of its workload's experiments.
#pragma once

#include <span>
#include <vector>

#include <nlohmann/json_fwd.hpp>

#include "bench/results/run.h"

namespace joinbench::bench {

nlohmann::ordered_json claim_json(const workloads::Claim& claim);

// Those that the run's built-in suite makes today. Empty if no suite has its name.
std::vector<workloads::Claim> suite_claims(const Run& run);

// `json` has passed the schema. If it dates from before premises, and one of `present` makes the
// same test, then that one takes its place.
workloads::Claim claim_from(const nlohmann::ordered_json& json,
                            std::span<const workloads::Claim> present);

}  // namespace joinbench::bench
