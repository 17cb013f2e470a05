// The mechanics of a hard disk: where a byte lies, and how long the head needs to get there.
//
// The data is one spiral, from the rim inwards, so a stream crosses tracks at no cost and a zone's
// rate is its sustained one. A byte's place is the time that a stream from byte 0 needs to reach
// it. In turns, the whole part of that is its track, and the fraction its angle.
#pragma once

#include <array>
#include <cstdint>

#include "drive.h"

namespace spindle {

struct PlatterSpec {
  int64_t capacity_bytes;
  double turn_seconds;
  double outer_bytes_per_second;
  double inner_share;         // of the outer rate
  double seek_scale = 1;      // multiplies every seek
  double settle_seconds = 0;  // added to the curve, before that

  // For a share of the full stroke.
  double seek_seconds(double stroke) const;
};

class Platter {
 public:
  explicit Platter(const PlatterSpec& spec);

  // Zero within a track, and for what the spiral brings under the head within a turn.
  double seek_seconds(int64_t head, int64_t offset) const;
  // Until the byte next comes round.
  double wait_seconds(int64_t offset, double now_seconds) const;
  double transfer_seconds(Extent extent) const;

 private:
  static constexpr int kZones = 24;  // assumed; they hold equal bytes, and slow down evenly

  double zone_bytes_per_second(int zone) const;
  double place_seconds(int64_t offset) const;

  PlatterSpec spec_;
  double zone_bytes_;
  std::array<double, kZones + 1> zone_places_seconds_{};
};

}  // namespace spindle
