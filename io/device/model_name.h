// The models of disks and processors. Results are filed under them, so two models must not share a
// name, and a name must hold no serial number.
#pragma once

#include <filesystem>
#include <string>

namespace joinbench::io {

// `disk` is in the sysfs under `root`. Empty if it names no model.
std::string disk_model(const std::filesystem::path& root, const std::filesystem::path& disk);

// From a file like /proc/cpuinfo. Empty if it names no model.
std::string processor_model(const std::filesystem::path& cpuinfo);

}  // namespace joinbench::io
