// The kernel's own counts of I/O: the witnesses that our accounting is held against.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

#include "io/device/device.h"
#include "io/folder.h"

namespace joinbench::io {

// Reads count only if they went to a device. Writes count also if they stopped in the page cache.
struct ProcessCounters {
  uint64_t read_bytes = 0;
  uint64_t write_bytes = 0;

  ProcessCounters operator-(const ProcessCounters& earlier) const;
};

// Of all threads, io_uring's workers included. Absent on a kernel that does not keep them.
std::optional<ProcessCounters> read_process_counters();

// Of every process.
struct DeviceCounters {
  uint64_t read_bytes = 0;
  uint64_t write_bytes = 0;
  uint64_t discard_bytes = 0;
  uint64_t requests = 0;  // the reads and writes that are complete
  double busy_seconds = 0;
  uint64_t in_flight = 0;  // now, so a difference keeps the later value

  DeviceCounters operator-(const DeviceCounters& earlier) const;
};

// From Device::counters_file.
std::optional<DeviceCounters> read_device_counters(const std::filesystem::path& file);

// Of the hottest disk behind it, where hwmon shows that: NVMe, and SATA with drivetemp loaded.
std::optional<double> read_celsius(const Device& device);

// Whether the device moved or discarded much more in `change` than `own_bytes`.
bool moved_by_others(const DeviceCounters& change, uint64_t own_bytes);

// What a small write, read back, has shown. Absent where there is no such counter.
struct Reach {
  std::optional<bool> by_process_counters;
  std::optional<bool> by_device_counters;
  bool writes_zeros = false;  // into the space that it allocates, as FAT does
};

// Whether reads in the folder go to a device. That O_DIRECT is accepted proves nothing: tmpfs takes
// it, and ZFS serves it from its own cache. Throws IoError.
Reach test_reach(const Folder& folder, const Device& device);

// Deleting files sets off journal writes and discards, which would disturb the next measurement.
// Starts them now, has the drive write out its cache, and waits at most `patience_seconds` for the
// device to fall quiet.
void quiesce(const Folder& folder, const Device& device, double patience_seconds);

}  // namespace joinbench::io
