#include "bench/device/soak.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "bench/device/load_generator.h"
#include "bench/device/probe_file.h"

namespace joinbench::bench {
namespace {

using io::kGiB;
using io::kMiB;

constexpr size_t kDepth = ProbeFile::kBesideJoinsBytes / kMiB;
constexpr Load kWrites{io::Pattern::kSequential, Operation::kWrite, kMiB, kDepth};
constexpr Load kReads{io::Pattern::kSequential, Operation::kRead, kMiB, kDepth};

// The file is written a stripe at a time, and a stripe in this many places by turns. So no write
// follows the last, and yet a shingled disk finds its bands as full as a large spill leaves them.
constexpr uint64_t kPlaces = 32;
constexpr uint64_t kPlaceRequests = 8;
constexpr uint64_t kStripeRequests = kPlaces * kPlaceRequests;

constexpr double kWindowSeconds = 0.5;
constexpr double kBackgroundWindowSeconds = 0.05;  // which stop() has to wait for
// After a fall, one stream is written and read back this many times, a stripe's length at most.
constexpr size_t kStreamSlices = 3;

// SNIA's Performance Test Specification for solid-state storage.
constexpr size_t kRounds = 5;
constexpr double kMostRange = 0.2;
constexpr double kMostDrift = 0.1;
constexpr double kShortestRoundSeconds = 2;

// A little under the 1.5 that must be found, and over what a virtual disk drifts by.
constexpr double kLeastFall = 1.4;
// A shorter burst is a drive's RAM, or chance. A shorter slow spell is a pause.
constexpr double kShortestBurstSeconds = 1;
constexpr double kShortestFallSeconds = 4;

uint64_t offset_of(uint64_t request, uint64_t file_bytes) {
  const uint64_t within = request % kStripeRequests;
  const uint64_t index = request - within + within % kPlaces * kPlaceRequests + within / kPlaces;
  return index * kMiB % file_bytes;
}

Window joined(const Window& a, const Window& b) {
  return {a.bytes + b.bytes, a.seconds + b.seconds};
}

Window sum_of(std::span<const Window> windows) {
  return std::accumulate(windows.begin(), windows.end(), Window(), joined);
}

double rate_of(const Window& window) { return window.bytes / window.seconds; }

// Takes windows off the end until they have lasted so long, or none is left.
Window take_last(std::span<const Window>& windows, double seconds) {
  Window taken;
  for (; taken.seconds < seconds && !windows.empty(); windows = windows.first(windows.size() - 1)) {
    taken = joined(taken, windows.back());
  }
  return taken;
}

// Of the last rounds, if there are enough of this length and they are steady.
std::optional<double> steady_rate(std::span<const Window> windows, double round_seconds) {
  std::array<double, kRounds> rates{};
  Window all;
  for (double& rate : rates) {
    const Window round = take_last(windows, round_seconds);
    if (round.seconds < round_seconds) return std::nullopt;
    rate = rate_of(round);
    all = joined(all, round);
  }
  // The line of least squares through five rates changes by this much from end to end.
  const double drift = 0.4 * std::abs(2 * (rates[4] - rates[0]) + rates[3] - rates[1]);
  const auto [low, high] = std::minmax_element(rates.begin(), rates.end());
  const double mean = rate_of(all);
  if (*high - *low > kMostRange * mean || drift > kMostDrift * mean) return std::nullopt;
  return mean;
}

// The first windows, up to where they are furthest ahead of `bytes_per_second`.
Window lead_over(std::span<const Window> windows, double bytes_per_second) {
  const auto lead = [&](const Window& of) { return of.bytes - bytes_per_second * of.seconds; };
  Window so_far;
  Window best;
  for (const Window& window : windows) {
    so_far = joined(so_far, window);
    if (lead(so_far) > lead(best)) best = so_far;
  }
  return best;
}

double middle_of(std::array<double, kStreamSlices> rates) {
  std::sort(rates.begin(), rates.end());
  return rates[kStreamSlices / 2];
}

}  // namespace

void SteadyState::add_to(Profile& profile) const {
  profile.write_cache = writes;
  if (!slowdown) return;
  profile.device.slowdown = slowdown;
  if (settled) return;
  profile.warnings.emplace_back(
      "The rate of writes fell, but had not settled at the limit, so the lasting rates are rough.");
}

SteadyState find_steady_state(std::span<const Window> windows) {
  const Window all = sum_of(windows);
  // A device that works in fits and starts is steady only over longer rounds.
  std::optional<double> steady;
  for (double seconds = kShortestRoundSeconds; !steady && kRounds * seconds <= all.seconds;) {
    steady = steady_rate(windows, seconds);
    seconds *= 2;
  }
  std::span<const Window> earlier = windows;
  const double last_rate =
      steady.value_or(rate_of(take_last(earlier, std::min(kShortestFallSeconds, all.seconds / 2))));

  // The burst ends where the rate crosses the middle between its own and the last one.
  Window burst = lead_over(windows, std::sqrt(kLeastFall) * last_rate);
  if (burst.bytes > 0) burst = lead_over(windows, std::midpoint(rate_of(burst), last_rate));
  const bool fell = burst.seconds >= kShortestBurstSeconds &&
                    all.seconds - burst.seconds >= kShortestFallSeconds &&
                    rate_of(burst) >= kLeastFall * last_rate;
  const Window before = earlier.empty() ? all : sum_of(earlier);
  SteadyState found{{static_cast<uint64_t>(all.bytes), rate_of(fell ? burst : before), last_rate},
                    steady.has_value()};
  if (fell) found.writes.cache_bytes = static_cast<uint64_t>(burst.bytes);
  return found;
}

Soak::Soak(const Target& target, uint64_t limit_bytes)
    : Soak(std::make_unique<ProbeFile>(
               target, std::min(file_bytes(limit_bytes), target.folder.free_bytes() / 10),
               ProbeFile::Use::kBesideJoins),
           limit_bytes) {}

Soak::Soak(std::unique_ptr<Subject> subject, uint64_t limit_bytes)
    : subject_(std::move(subject)), limit_bytes_(std::max<uint64_t>(limit_bytes, kMiB)) {}

// The future waits for its thread.
Soak::~Soak() { stopping_ = true; }

// At its largest, it exceeds the 20 GiB that are published for a shingled disk's cache.
uint64_t Soak::file_bytes(uint64_t limit_bytes) {
  return std::min(limit_bytes, std::clamp<uint64_t>(limit_bytes / 8, kGiB, 32 * kGiB));
}

SteadyState Soak::until_steady(const io::DeviceProfile& rested, double most_seconds) {
  const double deadline = subject_->now_seconds() + most_seconds;
  std::vector<Window> windows;
  SteadyState found{};
  uint64_t kept_requests = 0;  // for the streams, once there is a fall to explain
  do {
    windows.push_back(write_window(requests_left() - kept_requests, kWindowSeconds));
    found = find_steady_state(windows);
    kept_requests = found.writes.cache_bytes ? kStreamSlices * kStripeRequests / 4 : 0;
  } while (!(found.writes.cache_bytes && found.settled) && requests_left() > kept_requests &&
           subject_->now_seconds() < deadline);
  if (found.writes.cache_bytes) found.slowdown = slowdown_of(found.writes, rested);
  found.writes.written_bytes = written_bytes_;
  return found;
}

void Soak::start() {
  if (background_.valid()) return;
  stopping_ = false;
  background_ = std::async(std::launch::async, [this] {
    while (!stopping_ && !exhausted()) {
      write_window(requests_left(), kBackgroundWindowSeconds);
    }
  });
}

void Soak::stop() {
  stopping_ = true;
  if (background_.valid()) background_.get();
}

uint64_t Soak::requests_left() const { return (limit_bytes_ - written_bytes_) / kMiB; }

// The flush keeps a drive's RAM from flattering the first windows.
Window Soak::write_window(uint64_t most_requests, double seconds) {
  const uint64_t first = written_bytes_ / kMiB;
  const double started = subject_->now_seconds();
  const Slice slice = transfer(*subject_, kWrites, most_requests, seconds, [&](uint64_t n) {
    return offset_of(first + n, subject_->capacity_bytes());
  });
  written_bytes_ += slice.bytes;
  subject_->flush();
  return {static_cast<double>(slice.bytes), subject_->now_seconds() - started};
}

// Whether one stream has slowed down as the scattered writes have, and whether reads have.
io::Slowdown Soak::slowdown_of(const WriteCache& writes, const io::DeviceProfile& rested) {
  const double lasting = writes.sustained_bytes_per_second;
  io::Slowdown slowdown{static_cast<double>(*writes.cache_bytes), lasting};
  const uint64_t requests = std::min(
      {kStripeRequests, requests_left() / kStreamSlices, subject_->capacity_bytes() / kMiB});
  if (requests == 0) return slowdown;

  const auto in_order = [](uint64_t n) { return n * kMiB; };
  std::array<double, kStreamSlices> write_rates{};
  std::array<double, kStreamSlices> read_rates{};
  for (size_t i = 0; i < kStreamSlices; ++i) {
    const Slice written = transfer(*subject_, kWrites, requests, kWindowSeconds, in_order);
    written_bytes_ += written.bytes;
    write_rates[i] =
        static_cast<double>(written.bytes) / (written.seconds + drain_seconds(*subject_));
    read_rates[i] = transfer(*subject_, kReads, written.bytes / kMiB, kWindowSeconds, in_order)
                        .point.bytes_per_second();
  }
  const auto if_fallen = [](double rate, double first_rate) {
    return kLeastFall * rate <= first_rate ? std::optional(rate) : std::nullopt;
  };
  slowdown.read_bytes_per_second =
      if_fallen(middle_of(read_rates), rested.sequential_read_bytes_per_second);
  if (const double stream = middle_of(write_rates); stream >= kLeastFall * lasting) {
    slowdown.scattered_write_bytes_per_second = lasting;
    slowdown.write_bytes_per_second = if_fallen(stream, rested.sequential_write_bytes_per_second);
  }
  return slowdown;
}

}  // namespace joinbench::bench
