// From a spec to a plan that is known to run.
#pragma once

#include "joins/core/plan.h"

namespace joinbench::joins {

// Throws what check_join does.
Plan checked_plan(const Algorithm& algorithm, const JoinSpec& spec, Resources resources);

}  // namespace joinbench::joins
