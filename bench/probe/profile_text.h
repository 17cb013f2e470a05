// A profile as `probe` prints it: a table of its points, and what they come to.
#pragma once

#include <string>

#include "bench/probe/profile.h"
#include "bench/probe/target.h"

namespace joinbench::bench {

std::string profile_text(const Target& target, const Profile& profile);

}  // namespace joinbench::bench
