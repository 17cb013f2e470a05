#include "bench/run/measurement.h"

#include <algorithm>

#include <fmt/format.h>

#include "io/error.h"

namespace joinbench::bench {
namespace {

// A count of reads may fall short of ours by this share.
constexpr double kToleratedShare = 0.1;

// Striped folders may share a device, whose counters then see them all.
io::ProcessCounters asked_of_device(const FolderMeasurement& one,
                                    std::span<const FolderMeasurement> all) {
  io::ProcessCounters asked;
  for (const FolderMeasurement& other : all) {
    if (other.target->device.counters_file != one.target->device.counters_file) continue;
    asked.read_bytes += other.traffic.read_bytes;
    asked.write_bytes += other.traffic.write_bytes;
  }
  return asked;
}

bool falls_short(uint64_t counted_bytes, uint64_t asked_bytes) {
  return static_cast<double>(counted_bytes) <
         static_cast<double>(asked_bytes) * (1 - kToleratedShare);
}

// What the filesystem moved on the join's behalf, such as the zeros that FAT writes.
uint64_t overhead_bytes(const Measurement& measured) {
  if (!measured.kernel) return 0;
  const io::Traffic& asked = measured.account.total;
  return io::minus_or_zero(measured.kernel->read_bytes, asked.read_bytes) +
         io::minus_or_zero(measured.kernel->write_bytes, asked.write_bytes);
}

template <typename Counters>
std::optional<Counters> change(const std::optional<Counters>& before,
                               const std::optional<Counters>& after) {
  if (!before || !after) return std::nullopt;
  return *after - *before;
}

}  // namespace

std::optional<std::string> Measurement::wrong_answer(
    std::span<const joins::Answer> expected) const {
  for (size_t join = 0; join < expected.size(); ++join) {
    const joins::Answer& answer = joins.at(join).answer;
    if (answer == expected[join]) continue;
    return fmt::format("{}{} rows with checksum {:016x}, where {} with {:016x} are right",
                       expected.size() > 1 ? fmt::format("join {} has ", join + 1) : "",
                       answer.rows, answer.checksum, expected[join].rows, expected[join].checksum);
  }
  return std::nullopt;
}

// The kernel counts a page as written once it is dirty, though it may be deleted before its turn.
std::optional<io::Traffic> Measurement::device_traffic() const {
  const FolderMeasurement& folder = folders.front();
  if (database && !database->usage) return std::nullopt;
  if (!has_cached_spill) return folder.traffic;
  if (!kernel || !folder.device) return std::nullopt;
  const uint64_t written = std::min(kernel->write_bytes, folder.device->write_bytes);
  return io::Traffic{
      .read_bytes = kernel->read_bytes, .write_bytes = written, .spill_write_bytes = written};
}

std::optional<bool> Measurement::disturbed() const {
  if (database && !database->usage) return std::nullopt;
  std::optional<bool> found;
  for (const FolderMeasurement& folder : folders) {
    if (!folder.device) continue;
    const io::ProcessCounters asked = asked_of_device(folder, folders);
    const uint64_t own_bytes = asked.read_bytes + asked.write_bytes + overhead_bytes(*this);
    io::DeviceCounters moved = *folder.device;
    if (deletes_spill) moved.discard_bytes = 0;
    found = found.value_or(false) || io::moved_by_others(moved, own_bytes);
  }
  return found;
}

std::optional<bool> Measurement::cache_served() const {
  if (database) return folders.front().target->cached ? true : database->cache_served();
  if (has_cached_spill && !spill_allowance) return true;
  // What an allowance serves, the join has paid for with memory of its own.
  const uint64_t allowed_bytes = has_cached_spill ? account.total.spill_read_bytes : 0;
  std::optional<bool> found;
  if (kernel) {
    found = falls_short(kernel->read_bytes, account.total.read_bytes - allowed_bytes);
  }
  for (const FolderMeasurement& folder : folders) {
    if (folder.target->cached) return true;
    if (!folder.device) continue;
    found = found.value_or(false) ||
            falls_short(folder.device->read_bytes,
                        asked_of_device(folder, folders).read_bytes - allowed_bytes);
  }
  return found;
}

Measurement measure(Work& work, std::span<const Target* const> targets) {
  Measurement measured;
  const auto start = [&] {
    for (const Target* target : targets) {
      measured.folders.push_back(
          {target, {}, io::read_device_counters(target->device.counters_file)});
    }
    measured.kernel = io::read_process_counters();
    work.start();
  };
  const auto run = [&] {
    try {
      work.run();
    } catch (const io::Stopped& stopped) {
      if (stopped.reason() != io::Stopped::Reason::kTimedOut) throw;
      measured.timed_out = true;
    }
  };
  const auto finish = [&] {
    work.finish(measured);
    measured.kernel = change(measured.kernel, io::read_process_counters());
    for (FolderMeasurement& folder : measured.folders) {
      folder.device =
          change(folder.device, io::read_device_counters(folder.target->device.counters_file));
      folder.traffic = measured.account.folders[folder.target->folder.path()];
    }
  };
  measured.timing = time_once(start, run, finish);
  return measured;
}

}  // namespace joinbench::bench
