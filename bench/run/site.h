// Where joins are timed: the folders, and what the probe found of their device.
#pragma once

#include <algorithm>
#include <vector>

#include "bench/device/profile.h"
#include "bench/device/target.h"

namespace joinbench::bench {

struct Site {
  Target target;
  std::vector<Target> stripes = {};  // further folders for spill
  Profile profile = {};
  std::optional<Profile> tuning = {};  // of an earlier run, to plan by in place of `profile`
  bool foreign_profile = false;        // it was taken on another device
  uint64_t decoy_bytes = 0;            // read before each join, to empty the device's cache
  uint64_t gauge_bytes = 0;            // of each reading; zero if the run is too small to need any

  bool is_slow = false;                            // it is at its sustained speed now
  std::optional<io::Slowdown> seen_slowdown = {};  // by the gauge; for a profile that has none

  // Of the device as it is now.
  Profile present_profile() const {
    Profile present = profile;
    if (!is_slow) return present;
    if (!present.device.slowdown) present.device.slowdown = seen_slowdown;
    present.device = present.device.sustained();
    return present;
  }

  // The one with the tables first.
  std::vector<const Target*> targets() const {
    std::vector<const Target*> all = {&target};
    for (const Target& stripe : stripes) {
      all.push_back(&stripe);
    }
    return all;
  }
  bool emulated() const {
    return std::ranges::any_of(targets(), [](const Target* each) { return each->device.emulated; });
  }
  // Whether a join can be held against the profile.
  bool knows_medium() const {
    return !foreign_profile && !target.cached && !profile.disturbed.value_or(false);
  }
};

}  // namespace joinbench::bench
