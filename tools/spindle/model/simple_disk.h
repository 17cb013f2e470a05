// The textbook's disk: one request at a time in their order of arrival, no cache and no zones.
#pragma once

#include "drive.h"

namespace spindle {

struct SimpleDiskSpec {
  int64_t capacity_bytes = 8 * kGiB;
  double full_seek_seconds = 8e-3;
  double shortest_seek_share = 0.1;  // of the full one
  double turn_seconds = 60.0 / 7200;
  double bytes_per_second = 180e6;
  // A request this soon after the last follows it directly, so that the round trip through the
  // kernel does not slow a back-to-back stream.
  double round_trip_seconds = 0.3e-3;
  // It stays with the latest stream while the first arm serves all else, as if a join's input lay
  // on a disk of its own.
  bool second_arm = false;
};

class SimpleDisk : public Drive {
 public:
  explicit SimpleDisk(const SimpleDiskSpec& spec) : Drive(spec.capacity_bytes), spec_(spec) {}

 private:
  void accept(const Request& request) override;
  double move_arm(Extent extent);
  double position(int64_t offset);

  SimpleDiskSpec spec_;
  int64_t head_ = 0;
  int64_t second_head_ = 0;
  double free_at_seconds_ = 0;
};

}  // namespace spindle
