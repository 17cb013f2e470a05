#include "workloads/generate/payload.h"

#include <algorithm>

#include "io/units.h"
#include "joins/rows/row.h"
#include "workloads/generate/random.h"

namespace joinbench::workloads {
namespace {

// LZ4 strides through long random stretches, and would miss where they repeat.
constexpr size_t kLongestStretchBytes = 256;
constexpr double kLeastFreshBytes = 2;  // one column

// In LZ4's block format a repeat costs a token and an offset, and a byte more for the length of the
// fresh part, and of the repeat, if it is at least this long.
constexpr double kRepeatBytes = 3;
constexpr double kLongFreshBytes = 15;
constexpr double kLongRepeatBytes = 19;

double overhead_bytes(double stretch_bytes, double fresh_bytes) {
  return kRepeatBytes + (fresh_bytes >= kLongFreshBytes ? 1 : 0) +
         (stretch_bytes - fresh_bytes >= kLongRepeatBytes ? 1 : 0);
}

// On average.
double fresh_bytes(size_t stretch_bytes, double compressibility) {
  const auto bytes = static_cast<double>(stretch_bytes);
  const double shrunk_bytes = bytes / compressibility;
  return std::max(shrunk_bytes - overhead_bytes(bytes, shrunk_bytes - kRepeatBytes - 1),
                  kLeastFreshBytes);
}

size_t stretch_bytes_of(size_t bytes) {
  return bytes == 0 ? 0 : io::divide_up(bytes, io::divide_up(bytes, kLongestStretchBytes));
}

void fill_random(std::byte* to, size_t bytes, uint64_t seed) {
  for (size_t at = 0; at < bytes; at += sizeof seed) {
    joins::store(to + at, random_at(seed, at));
  }
}

void fill_stretch(std::byte* to, size_t bytes, uint64_t seed, double compressibility) {
  const double chance = static_cast<double>(seed % 1024) / 1024;
  size_t filled =
      std::min(static_cast<size_t>(fresh_bytes(bytes, compressibility) + chance), bytes);
  fill_random(to, filled, seed);
  for (; filled < bytes; filled *= 2) {
    std::memcpy(to + filled, to, std::min(filled, bytes - filled));
  }
}

}  // namespace

void fill_payload(std::byte* to, size_t bytes, uint64_t seed, double compressibility) {
  if (compressibility == 1) return fill_random(to, bytes, seed);
  const size_t stretch_bytes = stretch_bytes_of(bytes);
  for (size_t at = 0; at < bytes; at += stretch_bytes) {
    fill_stretch(to + at, std::min(stretch_bytes, bytes - at), random_at(seed, at),
                 compressibility);
  }
}

double most_compressibility(size_t bytes) {
  const auto stretch_bytes = static_cast<double>(stretch_bytes_of(bytes));
  return std::max(
      1.0, stretch_bytes / (kLeastFreshBytes + overhead_bytes(stretch_bytes, kLeastFreshBytes)));
}

size_t independent_bytes(size_t bytes, double compressibility) {
  if (compressibility == 1) return bytes;
  return static_cast<size_t>(fresh_bytes(stretch_bytes_of(bytes), compressibility));
}

}  // namespace joinbench::workloads
