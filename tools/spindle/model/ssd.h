// A SATA SSD in good health: dies that work side by side, behind a link that carries one request at
// a time. It has no burst cache to run out of, and collects no garbage.
#pragma once

#include <array>

#include "drive.h"

namespace spindle {

struct SsdSpec {
  // Each way: a request's time at depth 1, and the link's limits.
  struct Direction {
    double latency_seconds;  // for 4 KiB
    double requests_per_second;
    double bytes_per_second;
  };

  int64_t capacity_bytes;
  Direction read;
  Direction write;
};

class Ssd : public Drive {
 public:
  explicit Ssd(const SsdSpec& spec) : Drive(spec.capacity_bytes), spec_(spec) {}

 private:
  static constexpr size_t kDies = 31;  // assumed; a prime, so that no stride keeps to a few

  void accept(const Request& request) override;
  double next_step_seconds() const override;
  void step() override;

  SsdSpec spec_;
  std::array<Resource, kDies> dies_;
  std::multimap<double, Request> ready_;  // for the link, and from when
  Resource link_;
};

}  // namespace spindle
