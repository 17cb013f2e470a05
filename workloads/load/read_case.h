// The case at one point of a sweep.
#pragma once

#include <optional>
#include <string>

#include "workloads/load/contenders.h"
#include "workloads/load/read_tables.h"

namespace joinbench::workloads {

// Nothing where a sweep over kinds reaches one that the algorithm does not offer. Throws LineError.
std::optional<Case> read_case(Point& point, CsvFiles& files, const std::string& experiment,
                              const Contender& contender);

}  // namespace joinbench::workloads
