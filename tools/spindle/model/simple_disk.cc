#include "simple_disk.h"

#include <cmath>
#include <utility>

namespace spindle {

void SimpleDisk::accept(const Request& request) {
  if (request.operation == Operation::kFlush) return complete(request, request.arrived_seconds);
  const bool follows = request.arrived_seconds - free_at_seconds_ < spec_.round_trip_seconds;
  const double seconds = move_arm(request.extent) + request.extent.bytes() / spec_.bytes_per_second;
  totals_.busy_seconds += seconds;
  free_at_seconds_ = (follows ? free_at_seconds_ : request.arrived_seconds) + seconds;
  complete(request, free_at_seconds_);
}

double SimpleDisk::move_arm(Extent extent) {
  if (spec_.second_arm && extent.begin == second_head_) {
    second_head_ = extent.end;
    return 0;
  }
  const double seconds = position(extent.begin);
  const bool is_stream = extent.begin == head_;
  head_ = extent.end;
  if (spec_.second_arm && is_stream) std::swap(head_, second_head_);
  return seconds;
}

// A short forward gap passes under the head; any other move costs a seek and half a turn.
double SimpleDisk::position(int64_t offset) {
  if (offset == head_) return 0;
  const auto distance_bytes = static_cast<double>(std::abs(offset - head_));
  const double stroke = distance_bytes / spec_.capacity_bytes;
  const double share = std::lerp(spec_.shortest_seek_share, 1.0, std::sqrt(stroke));
  const double seek_seconds = spec_.full_seek_seconds * share + spec_.turn_seconds / 2;
  const double pass_seconds = distance_bytes / spec_.bytes_per_second;
  if (offset > head_ && pass_seconds < seek_seconds) return pass_seconds;
  ++totals_.seeks;
  return seek_seconds;
}

}  // namespace spindle
