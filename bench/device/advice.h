// The cost model's advice for devices that have names: built-in drives, saved profiles, and folders
// that are probed now. Every figure here is a prediction.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bench/device/drives.h"
#include "bench/device/profile_json.h"
#include "joins/model/advice.h"

namespace joinbench::bench {

struct AdvisedDevice : SavedProfile {
  std::optional<Drive> drive = {};  // if it is known by its figures, and not by a probe

  static AdvisedDevice of(const Drive& drive);
  // Throws UsageError or IoError.
  static AdvisedDevice probed(const std::string& folder);
};

struct Advice {
  joins::AdviceRequest request;
  std::vector<AdvisedDevice> devices;  // as in the request; no two have one label
  // The first that was probed. Its processor serves all devices, so that they alone differ.
  std::optional<size_t> processor_of = {};

  std::vector<joins::Scenario> scenarios = {};  // by device, then memory, then threads
  std::vector<joins::Upgrade> upgrades = {};
  std::vector<std::string> warnings = {};

  const AdvisedDevice& device_of(const joins::Scenario& scenario) const {
    return devices[scenario.device];
  }
  // Of the fastest join, if its drive has a price.
  std::optional<double> cost_of(const joins::Scenario& scenario) const;
};

// The request gets its devices and its processor from `devices`. Throws UsageError if no algorithm
// can run one of the scenarios.
Advice advise(joins::AdviceRequest request, std::vector<AdvisedDevice> devices);

}  // namespace joinbench::bench
