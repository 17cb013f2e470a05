#include "io/device/counters.h"

#include <linux/btrfs.h>
#include <linux/magic.h>
#include <sys/ioctl.h>
#include <sys/statfs.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <random>
#include <sstream>
#include <thread>
#include <vector>

#include <fmt/format.h>

#include "io/clock.h"
#include "io/device/attribute.h"
#include "io/error.h"
#include "io/memory.h"
#include "io/temp_file.h"
#include "io/units.h"

namespace joinbench::io {
namespace {

// Positions in a block device's stat file. Kernels before 4.18 end it before the discards.
enum StatField : size_t {
  kReads = 0,
  kReadSectors = 2,
  kWrites = 4,
  kWriteSectors = 6,
  kInFlight = 8,
  kBusyMilliseconds = 9,
  kOldestLength = 11,
  kDiscardSectors = 13,
};

void require_all(ssize_t result, size_t bytes, std::string_view verb, const Folder& folder) {
  if (result == static_cast<ssize_t>(bytes)) return;
  const int code = result < 0 ? errno : EIO;
  throw IoError(fmt::format("cannot {} a temporary file in '{}'", verb, folder.path().string()),
                code);
}

bool is_quiet(const DeviceCounters& change) {
  return change.in_flight == 0 && change.write_bytes == 0 && change.discard_bytes == 0;
}

// Commits the filesystem's journal, without waiting for every other file as syncfs would. A commit
// ends with a flush of the drive's write cache.
void commit_journal(const Folder& folder) {
  const int fd = folder.open_unlinked();
  if (fd < 0) return;
  fsync(fd);
  // For btrfs a file without a name needs no commit, so it must be asked for one.
  struct statfs filesystem {};
  uint64_t transaction = 0;
  if (fstatfs(fd, &filesystem) == 0 &&
      static_cast<uint32_t>(filesystem.f_type) == BTRFS_SUPER_MAGIC &&
      ioctl(fd, BTRFS_IOC_START_SYNC, &transaction) == 0) {
    ioctl(fd, BTRFS_IOC_WAIT_SYNC, &transaction);
  }
  close(fd);
}

}  // namespace

ProcessCounters ProcessCounters::operator-(const ProcessCounters& earlier) const {
  return {read_bytes - earlier.read_bytes, write_bytes - earlier.write_bytes};
}

std::optional<ProcessCounters> read_process_counters() {
  const auto read_bytes = read_number_field("/proc/self/io", "read_bytes");
  const auto write_bytes = read_number_field("/proc/self/io", "write_bytes");
  if (!read_bytes || !write_bytes) return std::nullopt;
  return ProcessCounters{*read_bytes, *write_bytes};
}

DeviceCounters DeviceCounters::operator-(const DeviceCounters& earlier) const {
  return {.read_bytes = minus_or_zero(read_bytes, earlier.read_bytes),
          .write_bytes = minus_or_zero(write_bytes, earlier.write_bytes),
          .discard_bytes = minus_or_zero(discard_bytes, earlier.discard_bytes),
          .requests = minus_or_zero(requests, earlier.requests),
          .busy_seconds = std::max(0.0, busy_seconds - earlier.busy_seconds),
          .in_flight = in_flight};
}

std::optional<DeviceCounters> read_device_counters(const std::filesystem::path& file) {
  std::vector<uint64_t> fields;
  std::istringstream line(read_attribute(file));
  for (uint64_t field = 0; line >> field;) {
    fields.push_back(field);
  }
  if (fields.size() < kOldestLength) return std::nullopt;
  fields.resize(kDiscardSectors + 1);
  return DeviceCounters{.read_bytes = fields[kReadSectors] * kSectorBytes,
                        .write_bytes = fields[kWriteSectors] * kSectorBytes,
                        .discard_bytes = fields[kDiscardSectors] * kSectorBytes,
                        .requests = fields[kReads] + fields[kWrites],
                        .busy_seconds = static_cast<double>(fields[kBusyMilliseconds]) / 1e3,
                        .in_flight = fields[kInFlight]};
}

std::optional<double> read_celsius(const Device& device) {
  std::optional<double> celsius;
  for (const std::filesystem::path& disk : device.disks) {
    for (const char* folder : {"device", "device/hwmon"}) {
      for (const std::filesystem::path& sensor : resolved_entries(disk / folder)) {
        if (!sensor.filename().string().starts_with("hwmon")) continue;
        const std::optional<uint64_t> thousandths = read_number(sensor / "temp1_input");
        if (thousandths) celsius = std::max(celsius.value_or(0), *thousandths / 1e3);
      }
    }
  }
  return celsius;
}

bool moved_by_others(const DeviceCounters& change, uint64_t own_bytes) {
  // The allowance is for the journal and the block maps, which even small files keep busy.
  constexpr uint64_t kAllowanceBytes = 2 * kMiB;
  const uint64_t moved_bytes = change.read_bytes + change.write_bytes + change.discard_bytes;
  return moved_bytes > own_bytes + own_bytes / 10 + kAllowanceBytes;
}

Reach test_reach(const Folder& folder, const Device& device) {
  constexpr size_t kBytes = 256 * kKiB;
  const Mapping memory(kBytes);
  const std::span words(reinterpret_cast<uint64_t*>(memory.bytes().data()), kBytes / 8);
  std::generate(words.begin(), words.end(), std::mt19937_64());  // so that nothing compresses it
  TempFile file(folder);
  const auto before_growing = read_process_counters();
  file.grow(kBytes);
  const auto after_growing = read_process_counters();
  require_all(pwrite(file.fd(), words.data(), kBytes, 0), kBytes, "write", folder);
  // A cache may fill on the first read, so it is the second that tells.
  require_all(pread(file.fd(), words.data(), kBytes, 0), kBytes, "read", folder);

  const auto process_before = read_process_counters();
  const auto device_before = read_device_counters(device.counters_file);
  require_all(pread(file.fd(), words.data(), kBytes, 0), kBytes, "read", folder);
  const auto process_after = read_process_counters();
  const auto device_after = read_device_counters(device.counters_file);

  Reach reach;
  if (process_before && process_after) {
    reach.by_process_counters = (*process_after - *process_before).read_bytes >= kBytes;
  }
  if (before_growing && after_growing) {
    reach.writes_zeros = (*after_growing - *before_growing).write_bytes >= kBytes;
  }
  if (device_before && device_after) {
    reach.by_device_counters = (*device_after - *device_before).read_bytes >= kBytes;
  }
  // Both counters stand above ZFS's cache, and count what it serves as read from a device.
  if (device.behind_zfs) reach.by_process_counters = false;
  return reach;
}

void quiesce(const Folder& folder, const Device& device, double patience_seconds) {
  const double deadline = now_seconds() + patience_seconds;
  commit_journal(folder);
  std::optional<DeviceCounters> before = read_device_counters(device.counters_file);
  while (before && now_seconds() < deadline && !interrupt_requested()) {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
    const std::optional<DeviceCounters> after = read_device_counters(device.counters_file);
    if (after && is_quiet(*after - *before)) return;
    before = after;
  }
}

}  // namespace joinbench::io
