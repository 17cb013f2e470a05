// Keeps a device's plans the same from run to run. A plan is whole numbers, of partitions or of
// passes, so any two probes can fall on either side of a step. A run therefore tunes its joins by
// the same figures as the last one did, for as long as its own probe finds about those.
#pragma once

#include <filesystem>
#include <optional>

#include "bench/run/site.h"

namespace joinbench::bench {

// From the newest result of the site's device in `folder`, if that was tuned for about the site's
// profile.
std::optional<Profile> earlier_tuning(const Site& site, const std::filesystem::path& folder);

}  // namespace joinbench::bench
