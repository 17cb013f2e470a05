// What the kernel says lies behind a folder: its filesystem, and the block devices down to the
// disks. These are claims; what the device can do is for the probe to find.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace joinbench::io {

// Text is empty where it is unknown.
struct Device {
  std::string filesystem;
  std::string mount_options;  // the ones that may be published

  // The layers from the filesystem down, such as {"lvm", "raid1", "partition", "nvme"}.
  std::vector<std::string> stack;
  // Of the first disk at the bottom: "nvme", "sata", "usb", "scsi", "virtio", "xen", "mmc", "loop",
  // "ram" or "other". "unknown" if no block device was found.
  std::string kind = "unknown";
  std::string model;
  std::string scheduler;
  std::optional<bool> rotational_claim;
  // Of the block device that holds the filesystem.
  std::optional<uint64_t> size_bytes;
  std::optional<uint64_t> logical_block_bytes;

  bool emulated = false;       // the spindle of tools/
  bool memory_backed = false;  // a RAM disk, or a loop device that reads through the page cache
  bool behind_zfs = false;     // on a ZFS dataset or volume, whose cache O_DIRECT does not bypass

  // The rest is of use on this machine only, and does not belong in a result.
  std::vector<std::filesystem::path> disks;  // in sysfs
  std::filesystem::path counters_file;       // empty if no one device sees all the traffic
  std::string pci_address;                   // of the first disk's controller
};

Device describe_device(const std::filesystem::path& folder);

// The same from the proc/, sys/ and dev/ under `root`. `folder` is absolute and free of links.
Device describe_device(const std::filesystem::path& root, const std::filesystem::path& folder,
                       std::optional<uint64_t> mount_id = {});

}  // namespace joinbench::io
