#include "io/tuning.h"

#include <algorithm>
#include <bit>

namespace joinbench::io {
namespace {

size_t power_of_two_within(double bytes, size_t low, size_t high) {
  const double clamped = std::clamp(bytes, static_cast<double>(low), static_cast<double>(high));
  return std::bit_floor(static_cast<size_t>(clamped));
}

}  // namespace

double DeviceProfile::seek_seconds() const {
  return seek_bound ? std::max(0.0, random_read_seconds - sequential_read_seconds) : 0;
}

Tuning tuning_for(const DeviceProfile& profile) {
  const double request_seconds =
      profile.seek_bound ? profile.seek_seconds() : 1 / profile.random_reads_per_second;
  const double break_even_bytes = request_seconds * profile.sequential_read_bytes_per_second;
  return {
      .stream = {kMiB, profile.seek_bound ? 4U : 8U},
      .break_even_bytes = break_even_bytes,
      .good_request_bytes = power_of_two_within(break_even_bytes * (profile.seek_bound ? 8 : 16),
                                                64 * kKiB, 16 * kMiB),
      .gap_bytes = power_of_two_within(break_even_bytes, kAlignment, kMiB),
      .scattered_depth = profile.seek_bound ? 8U : 32U,
      .seek_bound = profile.seek_bound,
      .write_break_even_bytes = break_even_bytes,
      .takes_turns = profile.seek_bound,
  };
}

}  // namespace joinbench::io
