// A volume across a network, whose speed is its provider's quotas: on operations a second, on bytes
// a second, and on how long the bytes may exceed a baseline. Reads and writes share them.
#pragma once

#include <deque>

#include "drive.h"

namespace spindle {

struct CloudVolumeSpec {
  int64_t capacity_bytes;
  double latency_seconds;
  double bytes_per_second;
  double operations_per_second = kNever;
  int64_t operation_bytes = 256 * kKiB;  // a larger request counts as several
  int64_t jump_bytes = 0;                // what a request out of sequence is charged at least
  // Credit is spent by the byte and earned at this rate, up to what there was at the start.
  double baseline_bytes_per_second = kNever;
  int64_t credit_bytes = 0;
};

class CloudVolume : public Drive {
 public:
  explicit CloudVolume(const CloudVolumeSpec& spec) : Drive(spec.capacity_bytes), spec_(spec) {}

 private:
  struct Stream {
    int64_t end;
    int64_t paid_end;
  };

  void accept(const Request& request) override;
  int64_t charged_bytes(Extent extent);

  CloudVolumeSpec spec_;
  Resource operations_;
  Resource bytes_;
  Resource baseline_;
  std::deque<Stream> streams_;  // the latest last
};

}  // namespace spindle
