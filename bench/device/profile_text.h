// A profile as `probe` prints it: a table of its points, and, unless the probe was disturbed,
// what they come to.
#pragma once

#include <string>

#include "bench/device/profile.h"
#include "bench/device/target.h"

namespace joinbench::bench {

std::string profile_text(const Target& target, const Profile& profile);

// "It slows down after 39 GiB, and then sustains writes at 80 MB/s." The device has a slowdown.
std::string slowdown_sentence(const io::DeviceProfile& device);

}  // namespace joinbench::bench
