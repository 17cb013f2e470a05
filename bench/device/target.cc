#include "bench/device/target.h"

#include <algorithm>
#include <array>
#include <cctype>

#include <fmt/format.h>

#include "bench/output/format.h"
#include "io/device/counters.h"
#include "io/error.h"

namespace joinbench::bench {
namespace {

std::string default_label(const io::Device& device, bool cached) {
  if (device.emulated && device.kind == "loop") {
    // "spindle nearline" gives "emulated-nearline".
    if (device.model.empty()) return "emulated-spindle";
    return slug("emulated " + device.model.substr(device.model.find(' ') + 1));
  }
  if (!device.model.empty()) return slug(device.model);
  if (cached || device.kind == "unknown") return slug(device.filesystem);
  return device.kind + "-disk";
}

bool is_served_from_elsewhere(const io::Device& device) {
  constexpr auto kTypes = std::to_array<std::string_view>(
      {"nfs", "nfs4", "cifs", "smb3", "ceph", "lustre", "9p", "virtiofs"});
  return std::count(kTypes.begin(), kTypes.end(), device.filesystem) > 0;
}

void check_reach(Target& target, bool allow_cached) {
  const io::Reach reach = io::test_reach(target.folder, target.device);
  const std::optional<bool> reached =
      reach.by_process_counters ? reach.by_process_counters : reach.by_device_counters;
  target.cached = target.folder.in_memory() || !reached.value_or(target.folder.direct());
  if (target.device.behind_zfs && !allow_cached) {
    throw io::UsageError(fmt::format(
        "'{}' is on ZFS, whose cache serves reads in spite of O_DIRECT and hides that from the "
        "kernel's counters; give a folder on another filesystem with --dir, or pass "
        "--allow-cached to measure the cache",
        target.folder.path().string()));
  }
  if (target.cached && !allow_cached) {
    throw io::UsageError(fmt::format(
        "reads in '{}' ({}) are served from memory and reach no device; give a folder on a disk "
        "with --dir, or pass --allow-cached to measure the cache",
        target.folder.path().string(), target.device.filesystem));
  }
  // Counters that missed this read would make every case look as if a cache had served it.
  if (!target.cached && reach.by_device_counters == false) target.device.counters_file.clear();

  if (target.device.behind_zfs) {
    target.warnings.emplace_back(
        "ZFS's cache may serve any read: these are not figures of a disk.");
  } else if (target.cached) {
    target.warnings.emplace_back("Reads reach no device: these are figures of memory, not a disk.");
  } else if (target.device.memory_backed) {
    target.warnings.emplace_back(
        "The device is a RAM disk, or a loop device without direct I/O: memory may serve its "
        "reads, whatever its counters say.");
  } else if (!reached) {
    target.warnings.emplace_back("The kernel has no counters to show that reads reach a device.");
  } else if (is_served_from_elsewhere(target.device)) {
    target.warnings.emplace_back(
        "The files are on a server or a host, whose memory may serve reads unseen.");
  }
  if (reach.writes_zeros && !target.cached) {
    target.warnings.emplace_back(
        "The filesystem writes zeros into the space that it allocates, so all that a join spills "
        "is written twice.");
  }
}

void check_filesystem(Target& target) {
  if (target.cached) return;
  if (!target.folder.direct()) {
    target.warnings.emplace_back("The filesystem sends our writes through the page cache.");
  }
  if (target.device.mount_options.find("discard=async") != std::string::npos) {
    target.warnings.emplace_back(
        "The filesystem discards deleted files up to two minutes later, which can disturb a join; "
        "mounting it with nodiscard avoids that.");
  }
  if (!target.folder.physical_addresses()) {
    target.warnings.emplace_back(
        "The filesystem gives no physical addresses: requests are classed as sequential, skip or "
        "random only by their position in each file.");
  }
}

void check_engine(Target& target) {
  target.engine = io::make_engine(target.engine_kind, 1)->info();
  if (target.engine.fallback_reason.empty()) return;
  target.warnings.push_back(fmt::format("Using pread and pwrite, one request at a time: {}.",
                                        target.engine.fallback_reason));
}

}  // namespace

std::string Target::headline() const {
  return fmt::format("{} ({}, {}), {}", printable(label), cached ? "cached" : device.kind,
                     device.filesystem, provenance());
}

io::RuntimeConfig Target::runtime_config(size_t memory_bytes) const {
  return {.spill_folders = {folder},
          .memory_bytes = memory_bytes,
          .engine = engine_kind,
          .placement = topology.placement};
}

Target open_target(const std::filesystem::path& folder, const TargetOptions& options) {
  Target target{.folder = io::Folder(folder),
                .device = io::describe_device(folder),
                .label = options.label,
                .engine_kind = options.engine};
  target.device.emulated |= options.emulated;
  target.folder.require_space(io::kMiB, "measuring");
  check_reach(target, options.allow_cached);
  check_engine(target);
  check_filesystem(target);
  target.topology = io::topology_around(target.device);
  if (target.label.empty()) target.label = default_label(target.device, target.cached);
  return target;
}

std::string slug(std::string_view text) {
  constexpr size_t kLongest = 60;
  std::string name;
  for (const unsigned char letter : text) {
    if (name.size() == kLongest) break;
    if (std::isalnum(letter) != 0) {
      name += static_cast<char>(std::tolower(letter));
    } else if (!name.empty() && !name.ends_with('-')) {
      name += '-';
    }
  }
  if (name.ends_with('-')) name.pop_back();
  return name.empty() ? "unnamed" : name;
}

}  // namespace joinbench::bench
