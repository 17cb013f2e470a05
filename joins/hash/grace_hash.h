// GRACE's first phase, for any join that wants both inputs in partitions.
#pragma once

#include "joins/hash/hash_join.h"

namespace joinbench::joins {

std::vector<HashTask> grace_partitions(Join& join);

}  // namespace joinbench::joins
