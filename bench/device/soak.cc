#include "bench/device/soak.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "bench/device/load_generator.h"
#include "bench/device/probe_file.h"
#include "bench/results/statistics.h"
#include "bench/summary/speed_change.h"

namespace joinbench::bench {
namespace {

using io::kGiB;
using io::kMiB;

constexpr size_t kDepth = 4;
constexpr Load kWrites{io::Pattern::kSequential, Operation::kWrite, kMiB, kDepth};
constexpr Load kReads{io::Pattern::kSequential, Operation::kRead, kMiB, kDepth};

// The file is written a stripe at a time, and a stripe in this many places by turns. So no write
// follows the last, and yet a shingled disk finds its bands as full as a large spill leaves them.
constexpr uint64_t kPlaces = 32;
constexpr uint64_t kPlaceRequests = 8;
constexpr uint64_t kStripeRequests = kPlaces * kPlaceRequests;

constexpr double kReadingSeconds = 0.5;
constexpr double kBackgroundSeconds = 0.05;  // which stop() has to wait for
// After a fall, one stream is written and read back this many times, a stripe's length at most.
constexpr size_t kStreamSlices = 3;

// SNIA's Performance Test Specification for solid-state storage.
constexpr size_t kRounds = 5;
constexpr double kMostRange = 0.2;
constexpr double kMostDrift = 0.1;
constexpr double kShortestRoundSeconds = 2;

// A result has room for so many of the readings.
constexpr size_t kMostKeptReadings = 100;

uint64_t offset_of(uint64_t request, uint64_t file_bytes) {
  const uint64_t within = request % kStripeRequests;
  const uint64_t index = request - within + within % kPlaces * kPlaceRequests + within / kPlaces;
  return index * kMiB % file_bytes;
}

double rate_between(const Reading& earlier, const Reading& later) {
  return (later.written_bytes - earlier.written_bytes) / (later.seconds - earlier.seconds);
}

// Of the last rounds, if there are enough of this length and they are steady.
std::optional<double> steady_over(std::span<const Reading> readings, double round_seconds) {
  std::array<double, kRounds> rates{};
  auto end = readings.rbegin();
  for (double& rate : rates) {
    const auto start = std::find_if(end, readings.rend(), [&](const Reading& reading) {
      return end->seconds - reading.seconds >= round_seconds;
    });
    if (start == readings.rend()) return std::nullopt;
    rate = rate_between(*start, *end);
    end = start;
  }
  // The line of least squares through five rates changes by this much from end to end.
  const double drift = 0.4 * std::abs(2 * (rates[4] - rates[0]) + rates[3] - rates[1]);
  const auto [low, high] = std::minmax_element(rates.begin(), rates.end());
  const double mean = rate_between(*end, readings.back());
  if (*high - *low > kMostRange * mean || drift > kMostDrift * mean) return std::nullopt;
  return mean;
}

// Returns whether the rate has fallen and settled.
bool judge_soak(std::span<const Reading> readings, Soaking& soaking) {
  const std::optional<SpeedChange> change = find_speed_change(readings);
  if (change && change->fell) {
    const std::span<const Reading> later(
        std::ranges::upper_bound(readings, change->written_bytes, {}, &Reading::written_bytes),
        readings.end());
    const std::optional<double> steady = steady_rate(later);
    soaking = {
        .first_bytes_per_second = change->fast.write_bytes_per_second,
        .lasting_bytes_per_second = steady.value_or(rate_between(later.front(), later.back())),
        .burst_bytes = std::round(change->written_bytes)};
    // If not, it was a slow spell that has passed.
    if (kLeastSpeedChange * soaking.lasting_bytes_per_second <= soaking.first_bytes_per_second) {
      return steady.has_value();
    }
  }
  const size_t quarter = (readings.size() + 3) / 4;
  const size_t before_last = readings.size() - quarter;
  soaking = {.first_bytes_per_second = rate_between({}, readings[quarter - 1]),
             .lasting_bytes_per_second = rate_between(
                 before_last > 0 ? readings[before_last - 1] : Reading(), readings.back())};
  return false;
}

// Each stands for as many in a row as is needed.
std::vector<Reading> thinned(std::span<const Reading> readings) {
  const size_t step = io::divide_up(readings.size(), kMostKeptReadings);
  std::vector<Reading> kept;
  for (size_t first = 0; first < readings.size(); first += step) {
    Reading last = readings[std::min(first + step, readings.size()) - 1];
    last.write_bytes_per_second = rate_between(kept.empty() ? Reading() : kept.back(), last);
    kept.push_back(last);
  }
  return kept;
}

}  // namespace

// A device that works in fits and starts is steady only over longer rounds.
std::optional<double> steady_rate(std::span<const Reading> readings) {
  const double all_seconds = readings.back().seconds - readings.front().seconds;
  for (double seconds = kShortestRoundSeconds; kRounds * seconds <= all_seconds;) {
    if (const std::optional<double> rate = steady_over(readings, seconds)) return rate;
    seconds *= 2;
  }
  return std::nullopt;
}

Soak::Soak(const Target& target, uint64_t limit_bytes)
    : Soak(std::make_unique<ProbeFile>(
               target,
               affordable_bytes(target.folder,
                                std::min(file_bytes(limit_bytes), target.folder.free_bytes() / 10)),
               kWrites.in_flight_bytes()),
           limit_bytes) {}

Soak::Soak(std::unique_ptr<TimedFile> file, uint64_t limit_bytes)
    : file_(std::move(file)), limit_bytes_(std::max<uint64_t>(limit_bytes, kMiB)) {}

// The future waits for its thread.
Soak::~Soak() { stopping_ = true; }

// At its largest, it exceeds the 20 GiB that are published for a shingled disk's cache.
uint64_t Soak::file_bytes(uint64_t limit_bytes) {
  return std::min(limit_bytes, std::clamp<uint64_t>(limit_bytes / 8, kGiB, 32 * kGiB));
}

std::vector<Reading> Soak::until_steady(Profile& profile, double most_seconds) {
  const double started = file_->now_seconds();
  std::vector<Reading> readings;
  Soaking& soaking = profile.soaking.emplace();
  bool settled = false;
  uint64_t kept_requests = 0;  // for the streams, once there is a fall to explain
  do {
    const double rate = write_for(kReadingSeconds, requests_left() - kept_requests);
    readings.push_back({file_->now_seconds() - started, static_cast<double>(written_bytes_), rate});
    settled = judge_soak(readings, soaking);
    kept_requests = soaking.burst_bytes ? kStreamSlices * kStripeRequests / 4 : 0;
  } while (!settled && requests_left() > kept_requests && readings.back().seconds < most_seconds);

  if (soaking.burst_bytes) profile.device.slowdown = slowdown_of(soaking, profile.device);
  if (soaking.burst_bytes && !settled) {
    profile.warnings.emplace_back(
        "The rate of writes fell, but had not settled at the limit, so the lasting rates are "
        "rough.");
  }
  soaking.written_bytes = static_cast<double>(written_bytes_);
  return thinned(readings);
}

void Soak::start() {
  if (background_.valid()) return;
  stopping_ = false;
  background_ = std::async(std::launch::async, [this] {
    while (!stopping_ && !exhausted()) {
      write_for(kBackgroundSeconds, requests_left());
    }
  });
}

void Soak::stop() {
  stopping_ = true;
  if (background_.valid()) background_.get();
}

uint64_t Soak::requests_left() const { return (limit_bytes_ - written_bytes_) / kMiB; }

// The flush keeps a drive's RAM from flattering the first readings.
double Soak::write_for(double seconds, uint64_t most_requests) {
  const uint64_t first = written_bytes_ / kMiB;
  const Slice slice = transfer(*file_, kWrites, most_requests, seconds, [&](uint64_t n) {
    return offset_of(first + n, file_->capacity_bytes());
  });
  written_bytes_ += slice.bytes;
  return static_cast<double>(slice.bytes) / (slice.seconds + flush_seconds(*file_));
}

// Whether one stream has slowed down as the scattered writes have, and whether reads have.
io::Slowdown Soak::slowdown_of(const Soaking& soaking, const io::DeviceProfile& rested) {
  const double lasting = soaking.lasting_bytes_per_second;
  io::Slowdown slowdown{*soaking.burst_bytes, lasting};
  const uint64_t requests =
      std::min({kStripeRequests, requests_left() / kStreamSlices, file_->capacity_bytes() / kMiB});
  if (requests == 0) return slowdown;

  const auto in_order = [](uint64_t n) { return n * kMiB; };
  std::vector<double> write_rates(kStreamSlices);
  std::vector<double> read_rates(kStreamSlices);
  for (size_t i = 0; i < kStreamSlices; ++i) {
    const Slice written = transfer(*file_, kWrites, requests, kReadingSeconds, in_order);
    written_bytes_ += written.bytes;
    write_rates[i] = static_cast<double>(written.bytes) / (written.seconds + drain_seconds(*file_));
    read_rates[i] = transfer(*file_, kReads, written.bytes / kMiB, kReadingSeconds, in_order)
                        .point.bytes_per_second();
  }
  const auto if_fallen = [](double rate, double first_rate) {
    return kLeastSpeedChange * rate <= first_rate ? std::optional(rate) : std::nullopt;
  };
  slowdown.read_bytes_per_second =
      if_fallen(median(read_rates), rested.sequential_read_bytes_per_second);
  if (const double stream = median(write_rates); stream >= kLeastSpeedChange * lasting) {
    slowdown.scattered_write_bytes_per_second = lasting;
    slowdown.write_bytes_per_second = if_fallen(stream, rested.sequential_write_bytes_per_second);
  }
  return slowdown;
}

}  // namespace joinbench::bench
