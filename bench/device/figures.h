// The loads that the cost model's figures come from, and what follows from their rates.
#pragma once

#include <vector>

#include "bench/device/load_generator.h"
#include "bench/device/profile.h"

namespace joinbench::bench {
namespace loads {

using enum io::Pattern;
using enum Operation;

inline constexpr size_t kSmall = 4 * io::kKiB;
inline constexpr size_t kLarge = io::kMiB;

// Every profile has these, and kSequentialWrite.
inline constexpr Load kRandomRead{kRandom, kRead, kSmall, 1};
inline constexpr Load kDeepRandomRead{kRandom, kRead, kSmall, 32};
inline constexpr Load kSequentialRead{kSequential, kRead, kLarge, 8};
inline constexpr Load kSmallSequentialRead{kSequential, kRead, kSmall, 1};
inline constexpr Load kRandomWrite{kRandom, kWrite, kSmall, 1};

// A very slow device leaves no time for these.
inline constexpr Load kNearRead{kRandom, kRead, kSmall, 1, 0, 32 * io::kMiB};
inline constexpr Load kShallowRandomRead{kRandom, kRead, kSmall, 4};
inline constexpr Load kDeepSequentialRead{kSequential, kRead, kSmall, 32};
inline constexpr Load kLargeRandomRead{kRandom, kRead, kLarge, 4};
inline constexpr Load kDeepRandomWrite{kRandom, kWrite, kSmall, 32};
inline constexpr Load kInterleavedRead{kSequential, kRead, 128 * io::kKiB, 1, 0, 0, 8};
inline constexpr Load kInterleavedWrite{kSequential, kWrite, kLarge, 4, 0, 0, 8};
inline constexpr Load kReadAndWrite{kSequential, kMixed, kLarge, 8};

}  // namespace loads

// All but the cache and the spans. Without depth, a load is looked for at depth 1.
io::DeviceProfile figures_from(const std::vector<Point>& points, bool has_depth, bool is_disturbed);

// Whether jumping costs the time of a moving arm, rather than that of a distant or slow device.
// This is the first test of several, and enough for a disk that reads ahead.
bool is_seek_bound(double random_read_seconds, double sequential_read_seconds);

}  // namespace joinbench::bench
