// A folder that is about to be measured, with everything that is known about it beforehand.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "io/device/device.h"
#include "io/device/topology.h"
#include "io/folder.h"
#include "io/runtime.h"

namespace joinbench::bench {

struct TargetOptions {
  std::string label = {};  // if empty, one is made from the device's model
  io::EngineKind engine = io::EngineKind::kAuto;
  bool emulated = false;  // even if the device is not recognised as such
  bool allow_cached = false;
};

struct Target {
  io::Folder folder;
  io::Device device;
  io::Topology topology;
  std::string label;
  io::EngineKind engine_kind;
  io::EngineInfo engine;              // what that kind turned out to be
  bool cached = false;                // reads do not reach a device
  std::vector<std::string> warnings;  // free of paths, so that they can go in a result

  const char* provenance() const { return device.emulated ? "emulated" : "measured"; }
  // "ssd (nvme, ext4), measured"
  std::string headline() const;
  // A runtime in this folder and near its device.
  io::RuntimeConfig runtime_config(size_t memory_bytes) const;
};

// Throws UsageError if the folder is unfit, or if a cache serves its reads and that is not allowed.
Target open_target(const std::filesystem::path& folder, const TargetOptions& options);

// Any text as one harmless part of a path: "../My SSD" gives "my-ssd". Never empty.
std::string slug(std::string_view text);

}  // namespace joinbench::bench
