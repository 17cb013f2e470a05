#include "simple_disk.h"

#include <cmath>

namespace spindle {

void SimpleDisk::accept(const Request& request) {
  if (request.operation == Operation::kFlush) return complete(request, request.arrived_seconds);
  // A request this soon after the last follows it directly, so that the round trip through the
  // kernel does not slow a back-to-back stream.
  constexpr double kRoundTripSeconds = 0.3e-3;
  const bool follows = request.arrived_seconds - free_at_seconds_ < kRoundTripSeconds;
  const double seconds =
      position(request.extent.begin) + request.extent.bytes() / spec_.bytes_per_second;
  head_ = request.extent.end;
  totals_.busy_seconds += seconds;
  free_at_seconds_ = (follows ? free_at_seconds_ : request.arrived_seconds) + seconds;
  complete(request, free_at_seconds_);
}

// A short forward gap passes under the head; any other move costs a seek and half a turn.
double SimpleDisk::position(int64_t offset) {
  if (offset == head_) return 0;
  const auto distance_bytes = static_cast<double>(std::abs(offset - head_));
  const double stroke = distance_bytes / spec_.capacity_bytes;
  const double seek_seconds =
      spec_.full_seek_seconds * (0.1 + 0.9 * std::sqrt(stroke)) + spec_.turn_seconds / 2;
  const double pass_seconds = distance_bytes / spec_.bytes_per_second;
  if (offset > head_ && pass_seconds < seek_seconds) return pass_seconds;
  ++totals_.seeks;
  return seek_seconds;
}

}  // namespace spindle
