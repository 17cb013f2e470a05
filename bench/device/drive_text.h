// The built-in drives as `list` and `advise` show them.
#pragma once

#include <string>

#include <nlohmann/json_fwd.hpp>

#include "bench/device/drives.h"

namespace joinbench::bench {

// A row for each drive, with its main figures.
std::string drives_table();

// A paragraph: what it is, whose figures these are, and which of them are assumed.
std::string drive_credit(const Drive& drive);

nlohmann::ordered_json drive_json(const Drive& drive);

}  // namespace joinbench::bench
