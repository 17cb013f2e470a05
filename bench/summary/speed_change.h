// Finds a lasting change in a device's speed from the gauge's readings or a soak's, and says on
// which side of it each join ran. docs/slowing-drives.md explains it.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "bench/results/run.h"

namespace joinbench::bench {

// One rate is slower than another from this factor on: a little under the 1.5 that must be found,
// and over what a virtual disk drifts by.
inline constexpr double kLeastSpeedChange = 1.35;

struct SpeedChange {
  std::vector<bool> is_slow;  // by reading
  bool fell = true;           // or else the device began slow, and recovered
  double written_bytes = 0;   // before the first change
  // The medians of the readings on each side.
  Reading fast = {};
  Reading slow = {};
};

// The gauge and a soak write differently, so only readings of the first one's kind are compared.
// Each of the others is taken to be as slow as the one before it.
std::optional<SpeedChange> find_speed_change(std::span<const Reading> all);

// Whether the last readings differ from those before, and are too few to say if that will last.
bool is_changing(std::span<const Reading> all);

// Gives each repetition that lies between readings its `device_state`, and shows the run in the
// state that its device is in now.
void assign_states(Run& run);

}  // namespace joinbench::bench
