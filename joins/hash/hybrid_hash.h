// Hybrid hash's plan of a pass, which other hash joins use where they know a relation's size.
#pragma once

#include "joins/hash/pass_plan.h"

namespace joinbench::joins {

PassPlan plan_hybrid(const PassMemory& memory);

}  // namespace joinbench::joins
