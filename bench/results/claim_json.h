// Claims in a result file: `claims` in each of its workload's experiments.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "workloads/claim.h"

namespace joinbench::bench {

nlohmann::ordered_json claim_json(const workloads::Claim& claim);

// `json` has passed the schema.
workloads::Claim claim_from(const nlohmann::ordered_json& json);

}  // namespace joinbench::bench
