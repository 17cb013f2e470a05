// Where joins are timed: the folders, and what is known of their device.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "bench/device/profile.h"
#include "bench/device/target.h"
#include "bench/results/run.h"

namespace joinbench::bench {

struct Testbed {
  Target target;
  std::vector<Target> stripes = {};  // further folders for spill
  Profile profile = {};
  bool has_profile = false;      // if not, the device is still to be probed
  bool foreign_profile = false;  // it was taken on another device
  // An earlier run's figures, to plan the joins by in place of the profile's: see earlier_tuning.
  std::optional<io::DeviceProfile> tuning = {};
  uint64_t decoy_bytes = 0;  // read before each join, to empty the device's cache
  uint64_t gauge_bytes = 0;  // of each reading; zero if the run is too small to need any

  bool is_slow = false;                            // it is at its sustained speed now
  std::optional<io::Slowdown> seen_slowdown = {};  // by the gauge; for a profile that has none

  // The device as it is now.
  io::DeviceProfile present_device() const;
  // The one with the tables first.
  std::vector<const Target*> targets() const;
  bool emulated() const;
  // Whether a join can be held against the profile.
  bool knows_medium() const {
    return !foreign_profile && !target.cached && !profile.disturbed.value_or(false);
  }

  // As a result describes it, with the machine and the build.
  Context describe(const std::string& machine_name, const std::string& date) const;
};

// Keeps a device's plans the same from run to run. A plan is whole numbers, of partitions or of
// passes, so any two probes can fall on either side of a step. This finds the figures that tuned
// the device's newest result in `folder`, if the testbed's profile has about those.
std::optional<io::DeviceProfile> earlier_tuning(const Testbed& testbed,
                                                const std::filesystem::path& folder);

}  // namespace joinbench::bench
