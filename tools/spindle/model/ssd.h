// A SATA SSD: dies that work side by side, behind a link that carries one request at a time. It may
// have a write cache that fills, and that drains only while the drive is idle. Writes that find no
// room there are slow, and hold up the reads behind them. It collects no garbage.
#pragma once

#include <array>
#include <optional>

#include "drive.h"

namespace spindle {

struct SsdSpec {
  // Each way: a request's time at depth 1, and the link's limits.
  struct Direction {
    double latency_seconds;  // for 4 KiB
    double requests_per_second;
    double bytes_per_second;
  };

  struct WriteCache {
    int64_t bytes;
    double lasting_bytes_per_second;  // of the writes that it has no room for
    double drain_bytes_per_second;
    double idle_seconds;  // without a request, before it begins to drain
  };

  int64_t capacity_bytes;
  Direction read;
  Direction write;
  std::optional<WriteCache> cache = {};
};

class Ssd : public Drive {
 public:
  explicit Ssd(const SsdSpec& spec) : Drive(spec.capacity_bytes), spec_(spec) {}

  void allow_for_path(double seconds) override {
    spec_.read.latency_seconds -= seconds;
    spec_.write.latency_seconds -= seconds;
  }

 private:
  static constexpr size_t kDies = 31;  // assumed; a prime, so that no stride keeps to a few

  void accept(const Request& request) override;
  double next_step_seconds() const override;
  void step() override;
  double overflow_seconds(const Request& request);

  SsdSpec spec_;
  std::array<Resource, kDies> dies_;
  std::multimap<double, Request> ready_;  // for the link, and from when
  Resource link_;
  double busy_until_seconds_ = 0;
  double cached_bytes_ = 0;
};

}  // namespace spindle
