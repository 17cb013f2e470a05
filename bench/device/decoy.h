// Empties a device's cache of a join's tables, by reading a larger file that no join uses. No
// command does that on every drive, and those that exist need root.
#pragma once

#include <cstdint>

#include "bench/device/target.h"
#include "io/file.h"
#include "io/runtime.h"
#include "io/tuning.h"

namespace joinbench::bench {

// Both throw IoError or Stopped.
class Decoy {
 public:
  // Writes the file.
  Decoy(const Target& target, uint64_t bytes);

  void read();
  // About how long that takes.
  static double read_seconds(uint64_t bytes, const io::DeviceProfile& device);

 private:
  io::Runtime runtime_;
  io::Space space_;
  io::File file_;
};

}  // namespace joinbench::bench
