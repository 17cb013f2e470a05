#include "bench/device/probe_file.h"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "io/clock.h"
#include "io/error.h"

namespace joinbench::bench {
namespace {

io::RuntimeConfig config_for(const Target& target, std::optional<size_t> in_flight_bytes) {
  io::RuntimeConfig config = target.runtime_config(in_flight_bytes.value_or(TimedFile::kMostBytes));
  config.prefault = !in_flight_bytes;  // which would take from the locked memory of the joins
  if (in_flight_bytes) config.placement = nullptr;
  return config;
}

}  // namespace

uint64_t affordable_bytes(const io::Folder& folder, uint64_t wanted_bytes) {
  constexpr uint64_t kSmallestFileBytes = 4 * io::kMiB;
  folder.require_space(2 * kSmallestFileBytes, "the probe");
  rlimit file_size{};
  getrlimit(RLIMIT_FSIZE, &file_size);
  const auto bytes =
      std::min<uint64_t>({wanted_bytes, folder.free_bytes() / 2, file_size.rlim_cur});
  return std::max<uint64_t>(io::round_down(bytes, io::kMiB), io::kMiB);
}

ProbeFile::ProbeFile(const Target& target, uint64_t bytes, std::optional<size_t> in_flight_bytes)
    : target_(target),
      runtime_(config_for(target, in_flight_bytes)),
      buffer_(runtime_.memory().allocate(runtime_.config().memory_bytes)),
      file_(target.folder) {
  const std::span<uint64_t> words = buffer_.as<uint64_t>();
  std::generate(words.begin(), words.end(), std::ref(random_));
  file_.grow(bytes);
  runtime_.start();
}

bool ProbeFile::has_depth() const { return runtime_.engine_info().name != "sync"; }

double ProbeFile::now_seconds() const { return io::now_seconds(); }

double ProbeFile::cpu_seconds() const { return io::cpu_seconds(); }

void ProbeFile::start(size_t slot, io::Op op, uint64_t offset, size_t bytes) {
  JB_CHECK(slot < kMostRequests && (slot + 1) * bytes <= buffer_.bytes().size());
  const std::span<std::byte> data = buffer_.bytes().subspan(slot * bytes, bytes);
  // The buffer is random already. A new word in each block also defeats storage that deduplicates.
  for (size_t block = 0; op == io::Op::kWrite && block < bytes; block += io::kAlignment) {
    const uint64_t word = random_();
    std::memcpy(&data[block], &word, sizeof word);
  }
  (op == io::Op::kWrite ? asked_.write_bytes : asked_.read_bytes) += bytes;
  runtime_.queue().add({op, io::Role::kSpill, &file_, offset, data, io::Pattern::kRandom},
                       tickets_[slot]);
  busy_slots_.push_back(slot);
}

void ProbeFile::wait(std::vector<size_t>& slots) {
  slots.clear();
  while (slots.empty()) {
    runtime_.queue().wait_any();
    const auto done = std::partition(busy_slots_.begin(), busy_slots_.end(),
                                     [&](size_t slot) { return !tickets_[slot].done(); });
    slots.assign(done, busy_slots_.end());
    busy_slots_.erase(done, busy_slots_.end());
  }
}

void ProbeFile::flush() { file_.flush(); }

// What the filesystem does on our behalf, such as FAT's filling with zeros, is ours too.
std::optional<ForeignTraffic> ProbeFile::take_foreign_traffic() {
  const auto process_before = std::exchange(process_before_, io::read_process_counters());
  const auto device_before =
      std::exchange(device_before_, io::read_device_counters(target_.device.counters_file));
  io::ProcessCounters own = std::exchange(asked_, {});
  if (!device_before || !device_before_ || target_.cached) return std::nullopt;
  if (process_before && process_before_) {
    const io::ProcessCounters counted = *process_before_ - *process_before;
    own = {std::max(own.read_bytes, counted.read_bytes),
           std::max(own.write_bytes, counted.write_bytes)};
  }
  const io::DeviceCounters moved = *device_before_ - *device_before;
  return ForeignTraffic{
      io::minus_or_zero(moved.read_bytes, own.read_bytes),
      io::minus_or_zero(moved.write_bytes + moved.discard_bytes, own.write_bytes)};
}

}  // namespace joinbench::bench
