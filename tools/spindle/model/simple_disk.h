// The textbook's disk: one arm, requests in their order of arrival, no cache and no zones.
#pragma once

#include "drive.h"

namespace spindle {

struct SimpleDiskSpec {
  int64_t capacity_bytes = 8 * kGiB;
  double full_seek_seconds = 8e-3;
  double turn_seconds = 60.0 / 7200;
  double bytes_per_second = 180e6;
};

class SimpleDisk : public Drive {
 public:
  explicit SimpleDisk(const SimpleDiskSpec& spec) : Drive(spec.capacity_bytes), spec_(spec) {}

 private:
  void accept(const Request& request) override;
  double position(int64_t offset);

  SimpleDiskSpec spec_;
  int64_t head_ = 0;
  double free_at_seconds_ = 0;
};

}  // namespace spindle
