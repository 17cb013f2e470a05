#include "cloud_volume.h"

#include <algorithm>
#include <cmath>

namespace spindle {
namespace {

constexpr size_t kStreams = 8;  // assumed: how many sequences the provider tells apart
// Assumed: a quota goes on filling for this long while the host turns round.
constexpr double kSlackSeconds = 1e-3;

}  // namespace

void CloudVolume::accept(const Request& request) {
  const double now_seconds = request.arrived_seconds;
  if (request.operation == Operation::kFlush) return complete(request, now_seconds);
  const auto bytes = static_cast<double>(charged_bytes(request.extent));
  const double operations = std::ceil(1.0 * request.extent.bytes() / spec_.operation_bytes);
  const double operations_seconds = operations / spec_.operations_per_second;
  const double bytes_seconds = bytes / spec_.bytes_per_second;
  const double baseline_seconds = bytes / spec_.baseline_bytes_per_second;
  // Credit lets the volume run this far ahead of its baseline.
  const double credit_seconds = spec_.credit_bytes / spec_.baseline_bytes_per_second;
  totals_.busy_seconds += std::max(operations_seconds, bytes_seconds);
  complete(request, std::max({now_seconds + spec_.latency_seconds,
                              operations_.use(now_seconds - kSlackSeconds, operations_seconds),
                              bytes_.use(now_seconds - kSlackSeconds, bytes_seconds),
                              baseline_.use(now_seconds, baseline_seconds) - credit_seconds}));
}

// What follows a jump uses up what the jump paid for, so a request costs the same in pieces.
int64_t CloudVolume::charged_bytes(Extent extent) {
  const auto before = std::find_if(streams_.begin(), streams_.end(),
                                   [&](const Stream& other) { return other.end == extent.begin; });
  int64_t paid_end = extent.begin;
  int64_t owed_end = std::max(extent.end, extent.begin + spec_.jump_bytes);
  if (before != streams_.end()) {
    paid_end = before->paid_end;
    owed_end = std::max(extent.end, paid_end);
    streams_.erase(before);
  }
  streams_.push_back({extent.end, owed_end});
  if (streams_.size() > kStreams) streams_.pop_front();
  return owed_end - paid_end;
}

}  // namespace spindle
