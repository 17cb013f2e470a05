#include "platter.h"

#include <algorithm>
#include <cmath>

namespace spindle {
namespace {

struct SeekPoint {
  double stroke;
  double seconds;
};

// Published: a 4 TB drive in Western Digital's DiskSim.
constexpr std::array<SeekPoint, 5> kSeekCurve = {
    {{0, 1.4e-3}, {0.003, 2.0e-3}, {0.1, 4.8e-3}, {0.33, 7.8e-3}, {1, 14.2e-3}}};

// Rounding must not cost a stream a whole turn. This is far less than a sector.
constexpr double kRoundingSeconds = 1e-7;

}  // namespace

// An arm that accelerates covers a distance in its square root, so that is what is interpolated.
double PlatterSpec::seek_seconds(double stroke) const {
  size_t next = 1;
  while (next + 1 < kSeekCurve.size() && kSeekCurve[next].stroke < stroke) {
    ++next;
  }
  const SeekPoint& low = kSeekCurve[next - 1];
  const SeekPoint& high = kSeekCurve[next];
  const double share = (std::sqrt(stroke) - std::sqrt(low.stroke)) /
                       (std::sqrt(high.stroke) - std::sqrt(low.stroke));
  return seek_scale * (settle_seconds + std::lerp(low.seconds, high.seconds, share));
}

Platter::Platter(const PlatterSpec& spec)
    : spec_(spec), zone_bytes_(static_cast<double>(spec.capacity_bytes) / kZones) {
  for (int zone = 0; zone < kZones; ++zone) {
    zone_places_seconds_[zone + 1] =
        zone_places_seconds_[zone] + zone_bytes_ / zone_bytes_per_second(zone);
  }
}

double Platter::seek_seconds(int64_t head, int64_t offset) const {
  const double from_turns = place_seconds(head) / spec_.turn_seconds;
  const double to_turns = place_seconds(offset) / spec_.turn_seconds;
  const double tracks = std::abs(std::floor(to_turns) - std::floor(from_turns));
  if (tracks == 0 || (offset > head && to_turns - from_turns < 1)) return 0;
  return spec_.seek_seconds(tracks * spec_.turn_seconds / zone_places_seconds_.back());
}

double Platter::wait_seconds(int64_t offset, double now_seconds) const {
  const double ahead_seconds = place_seconds(offset) - now_seconds;
  const double missed_turns = std::floor((ahead_seconds + kRoundingSeconds) / spec_.turn_seconds);
  const double seconds = ahead_seconds - missed_turns * spec_.turn_seconds;
  return seconds < kRoundingSeconds ? 0 : seconds;
}

double Platter::transfer_seconds(Extent extent) const {
  return place_seconds(extent.end) - place_seconds(extent.begin);
}

double Platter::zone_bytes_per_second(int zone) const {
  return spec_.outer_bytes_per_second * std::lerp(1.0, spec_.inner_share, zone / (kZones - 1.0));
}

double Platter::place_seconds(int64_t offset) const {
  const int zone = std::min(static_cast<int>(offset / zone_bytes_), kZones - 1);
  return zone_places_seconds_[zone] + (offset - zone * zone_bytes_) / zone_bytes_per_second(zone);
}

}  // namespace spindle
