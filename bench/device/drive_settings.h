// Drives as `advise --drive` describes them. The settings are those of tools/spindle, and `price`.
#pragma once

#include <string_view>
#include <vector>

#include "bench/device/drives.h"

namespace joinbench::bench {

// Names, as in "gp3,st1"; one name with settings, "gp3,rate=500"; or settings alone,
// "rate=500,iops=8000". Throws UsageError.
std::vector<Drive> parse_drives(std::string_view text);

}  // namespace joinbench::bench
