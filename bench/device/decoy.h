// Empties a device's cache of a join's tables, by reading a larger file that no join uses. No
// command does that on every drive, and those that exist need root.
#pragma once

#include <cstdint>

#include "bench/device/probe_file.h"
#include "io/tuning.h"

namespace joinbench::bench {

// Both throw IoError or Stopped.
class Decoy {
 public:
  // A drive may give one long stream a single segment of its cache and leave the rest alone, so the
  // file is read in shuffled pieces. At this size the seeks between them cost about a fifth.
  static constexpr uint64_t kPieceBytes = 8 * io::kMiB;

  // Writes the file. `bytes` is a whole number of pieces.
  Decoy(const Target& target, uint64_t bytes);

  void read();
  // About how long that takes.
  static double read_seconds(uint64_t bytes, const io::DeviceProfile& device);

 private:
  ProbeFile file_;
};

}  // namespace joinbench::bench
