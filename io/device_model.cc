#include "io/device_model.h"

#include <algorithm>
#include <cmath>

namespace joinbench::io {
namespace {

// The probe's loads: see DeviceProfile.
constexpr double kSmallBytes = 4 * kKiB;
constexpr double kLargeBytes = kMiB;
constexpr double kInterleavedReadBytes = 128 * kKiB;
constexpr double kInterleavedStreams = 8;
constexpr double kMiddleDepth = 4;
constexpr double kSequentialDepth = 8;
constexpr double kFullDepth = 32;

// No arm moves faster. A smaller difference between two measurements is their noise.
constexpr double kShortestSeekSeconds = 0.5e-3;
// On published drives, a random read over all of the platter takes twice one within a gigabyte.
constexpr double kMostDistanceFactor = 2;
// Assumed: a drive's cache has a segment for each of this many streams.
constexpr double kCacheSegments = 32;
// Streams that take turns are said to be helped by the cache if it saves this share of their jumps.
constexpr double kSavedShare = 1.0 / 3;
// Assumed: a shingled disk takes a visit of this length for a stream, and writes it in place.
constexpr double kShingledStreamBytes = 8 * kMiB;

// An arm accelerates, so that a seek takes a constant and the square root of its distance.
double distance_factor(const DeviceProfile& profile, std::optional<double> span_bytes) {
  if (!profile.seek_bound || !span_bytes || !profile.span_bytes) return 1;
  if (!profile.near_read_seconds || !profile.near_span_bytes) return 1;
  const double near = std::sqrt(*profile.near_span_bytes);
  const double far = std::sqrt(*profile.span_bytes);
  if (far <= near) return 1;
  const double near_factor =
      std::min(*profile.near_read_seconds / profile.random_read_seconds, 1.0);
  const double along = (std::sqrt(*span_bytes) - near) / (far - near);
  return std::clamp(std::lerp(near_factor, 1.0, along), near_factor, kMostDistanceFactor);
}

// What each request of `bytes` took beyond its transfer.
double extra_seconds(double bytes, double achieved_rate, double sequential_rate) {
  return std::max(0.0, bytes / achieved_rate - bytes / sequential_rate);
}

// On a straight line between two points, both axes being logarithmic.
double between(double depth, double low_depth, double low, double high_depth, double high) {
  return low * std::pow(high / low, std::log(depth / low_depth) / std::log(high_depth / low_depth));
}

}  // namespace

double jumps_in_flight(double bytes, Shape shape, double jumps) {
  const double requests = std::ceil(bytes / static_cast<double>(shape.request_bytes));
  const double share = std::min(1.0, jumps / std::max(requests, 1.0));
  return std::max(1.0, share * static_cast<double>(shape.depth));
}

DeviceModel::DeviceModel(const DeviceProfile& profile, std::optional<double> span_bytes)
    : profile_(profile),
      span_bytes_(span_bytes),
      distance_factor_(distance_factor(profile, span_bytes)),
      jump_seconds_(profile.seek_seconds()) {
  if (!profile.large_random_read_bytes_per_second) return;
  // Large reads tell an arm from a charge for each request, which they do not feel.
  const double at_middle_depth = extra_seconds(
      kLargeBytes, *profile.large_random_read_bytes_per_second, bytes_per_second(Op::kRead));
  if (at_middle_depth < kShortestSeekSeconds) {
    jump_seconds_ = 0;
  } else if (!profile.seek_bound) {
    jump_seconds_ = at_middle_depth;
  }
}

DeviceModel DeviceModel::after(double written_bytes, double read_bytes) const {
  return DeviceModel(profile_.after(written_bytes, read_bytes), span_bytes_);
}

double DeviceModel::bytes_per_second(Op op) const {
  return op == Op::kRead ? profile_.sequential_read_bytes_per_second
                         : profile_.sequential_write_bytes_per_second;
}

double DeviceModel::small_read_seconds(double depth) const {
  depth = std::clamp(depth, 1.0, kFullDepth);
  const double alone = profile_.random_read_seconds;
  const double deep = std::min(1 / profile_.random_reads_per_second, alone);
  if (!profile_.random_reads_per_second_at_depth_4) {
    return profile_.seek_bound ? between(depth, 1, alone, kFullDepth, deep)
                               : std::max(alone / depth, deep);
  }
  const double middle = std::clamp(1 / *profile_.random_reads_per_second_at_depth_4, deep, alone);
  return depth < kMiddleDepth ? between(depth, 1, alone, kMiddleDepth, middle)
                              : between(depth, kMiddleDepth, middle, kFullDepth, deep);
}

double DeviceModel::small_request_seconds(Op op, double depth) const {
  if (op == Op::kRead) return distance_factor_ * small_read_seconds(depth);
  if (!profile_.random_writes_per_second && profile_.seek_bound)
    return small_request_seconds(Op::kRead, depth);
  const double deep =
      1 / profile_.random_writes_per_second.value_or(profile_.random_reads_per_second);
  const double alone = profile_.random_write_seconds;
  // A disk without a write cache orders the writes in its queue as it does reads.
  const double gain =
      profile_.seek_bound ? small_read_seconds(1) / small_read_seconds(depth) : depth;
  return distance_factor_ * std::max(alone / gain, std::min(deep, alone));
}

double DeviceModel::jump_seconds(Op op, double depth, double visit_bytes) const {
  const double alone = distance_factor_ * jump_seconds_;
  const double read = alone * small_read_seconds(depth) / small_read_seconds(1);
  if (op == Op::kRead) return read;
  // A write cache has thousands of small writes to choose among, but only dozens of large ones.
  return std::min(read, small_request_seconds(op, depth) + alone * visit_bytes / kLargeBytes);
}

// As if no request jumped.
double DeviceModel::following_seconds(Op op, double bytes, Shape shape, double jumps) const {
  const double requests = std::ceil(bytes / static_cast<double>(shape.request_bytes));
  const double transfer = bytes / bytes_per_second(op);
  const double small_transfer = kSmallBytes / bytes_per_second(op);
  const double latency =
      op == Op::kRead ? profile_.sequential_read_seconds
                      : std::min(profile_.random_write_seconds,
                                 profile_.seek_bound ? profile_.sequential_read_seconds : HUGE_VAL);
  const double overhead = std::max(0.0, latency - small_transfer);
  // Where that is a turn of the platter, it is saved whenever the next request is already there.
  if (jump_seconds_ > 0) return transfer + (shape.depth == 1 ? (requests - jumps) * overhead : 0);

  const double unhidden = (transfer + requests * overhead) / static_cast<double>(shape.depth);
  if (profile_.max_requests_per_second || profile_.max_bytes_per_second || profile_.seek_bound) {
    return std::max(
        {transfer, unhidden, requests / profile_.max_requests_per_second.value_or(HUGE_VAL)});
  }
  // Flash has no sharp corner between its limit on requests and its limit on bytes.
  const double each = std::max(0.0, small_read_seconds(kFullDepth) - small_transfer);
  return std::max(unhidden, std::hypot(transfer, requests * each));
}

double DeviceModel::seconds(Op op, double bytes, Shape shape, double jumps,
                            double jump_depth) const {
  jumps = std::min(jumps, std::ceil(bytes / static_cast<double>(shape.request_bytes)));
  const double following = following_seconds(op, bytes, shape, jumps);
  if (jumps <= 0) return following;
  const double depth = jump_seconds_ > 0 ? jump_depth : static_cast<double>(shape.depth);
  return std::max(jumps * small_request_seconds(op, depth),
                  following + jumps * jump_seconds(op, depth, bytes / jumps));
}

// Without an arm, the probe's large random reads differ from its sequential ones only in depth.
double DeviceModel::shallow_read_seconds(double bytes, Shape shape) const {
  const std::optional<double> shallow_rate = profile_.large_random_read_bytes_per_second;
  if (!shallow_rate || profile_.seek_bound || jump_seconds_ > 0) return 0;
  const double depth = std::clamp(static_cast<double>(shape.requests_bytes()) / kLargeBytes,
                                  kMiddleDepth, kSequentialDepth);
  const double rate =
      between(depth, kMiddleDepth, *shallow_rate, kSequentialDepth, bytes_per_second(Op::kRead));
  return std::max(0.0, bytes / rate - following_seconds(Op::kRead, bytes, shape, 0));
}

DeviceModel::Interleaving DeviceModel::interleave(double bytes, Shape each, size_t streams) const {
  const auto count = static_cast<double>(std::max<size_t>(streams, 1));
  const double requests = std::ceil(bytes / static_cast<double>(each.request_bytes));
  // Each reader's spare buffers are on their way for about half of the time.
  const size_t depth = std::max(each.depth, (each.depth - 1) * streams / 2);
  return {{each.request_bytes, depth},
          jumps_between_readers(requests * (1 - 1 / count), bytes, count) + count};
}

double DeviceModel::jumps_between_readers(double jumps, double bytes, double streams) const {
  if (!profile_.interleaved_read_bytes_per_second || jumps <= 0 || streams > kCacheSegments)
    return jumps;
  const double extra =
      extra_seconds(kInterleavedReadBytes, *profile_.interleaved_read_bytes_per_second,
                    bytes_per_second(Op::kRead));
  if (extra >= (1 - kSavedShare) * jump_seconds_) return jumps;
  // The probe's streams made one jump in `jump_seconds_ / extra` requests. The rest was read ahead.
  const double jumped_share = extra / jump_seconds_;
  const double ahead_bytes = kInterleavedReadBytes * (1 - jumped_share);
  return bytes * jumped_share / (bytes / jumps * jumped_share + ahead_bytes);
}

// What each of the probe's interleaved writes took beyond its transfer.
double DeviceModel::interleaved_write_seconds() const {
  return extra_seconds(kLargeBytes, *profile_.interleaved_write_bytes_per_second,
                       bytes_per_second(Op::kWrite));
}

bool DeviceModel::gathers_writes() const {
  return profile_.interleaved_write_bytes_per_second &&
         interleaved_write_seconds() < (1 - kSavedShare) * jump_seconds(Op::kRead, kMiddleDepth, 0);
}

double DeviceModel::jumps_between_writers(double jumps, double bytes, double streams) const {
  if (!gathers_writes()) return jumps;
  const double extra = interleaved_write_seconds();
  // The streams share the cache, so twice as many get visits of half the length.
  return std::min(jumps,
                  bytes / kLargeBytes * extra / jump_seconds_ * streams / kInterleavedStreams);
}

// For each byte that is read beside one that is written.
double DeviceModel::mixing_seconds_per_byte() const {
  return 2 / *profile_.mixed_bytes_per_second - 1 / bytes_per_second(Op::kRead) -
         1 / bytes_per_second(Op::kWrite);
}

double DeviceModel::turns_between(double turns, double read_bytes, double write_bytes) const {
  if (!profile_.mixed_bytes_per_second || jump_seconds_ == 0) return turns;
  const double turns_per_byte = std::max(0.0, mixing_seconds_per_byte()) / (2 * jump_seconds_);
  if (turns_per_byte * kLargeBytes >= 1 - kSavedShare) return turns;
  return std::min(turns, turns_per_byte * std::min(read_bytes, write_bytes));
}

double DeviceModel::mixing_seconds(double read_bytes, double write_bytes) const {
  if (!profile_.mixed_bytes_per_second || jump_seconds_ > 0) return 0;
  // At best the quicker of the two is free.
  const double most_gain = 1 / std::max(bytes_per_second(Op::kRead), bytes_per_second(Op::kWrite));
  return std::max(mixing_seconds_per_byte(), -most_gain) * std::min(read_bytes, write_bytes);
}

bool DeviceModel::slows(Op op) const {
  if (!profile_.slowdown) return false;
  return op == Op::kRead ? profile_.slowdown->read_bytes_per_second.has_value()
                         : profile_.slowdown->write_bytes_per_second.has_value();
}

double DeviceModel::cleaning_seconds(double bytes, double visit_bytes) const {
  const std::optional<Slowdown>& slowdown = profile_.slowdown;
  if (!slowdown || !slowdown->scattered_write_bytes_per_second) return 0;
  if (visit_bytes >= kShingledStreamBytes) return 0;
  return extra_seconds(bytes, *slowdown->scattered_write_bytes_per_second,
                       slowdown->write_bytes_per_second.value_or(bytes_per_second(Op::kWrite)));
}

}  // namespace joinbench::io
