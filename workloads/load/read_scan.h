// What a case does to each table as it reads it: predicates, projection and indexes.
#pragma once

#include <vector>

#include "workloads/load/point.h"

namespace joinbench::workloads {

// One for each table. Throws LineError.
std::vector<ScanSettings> read_scans(Point& point, const Tables& tables);

}  // namespace joinbench::workloads
