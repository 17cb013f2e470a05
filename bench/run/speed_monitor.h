// Follows the speed of one device through a run. It reads the gauge whenever enough has been moved
// to change that speed, and keeps the joins' states and the testbed up to date. For --sustained it
// also brings the device to its lasting speed, and holds it there between joins.
#pragma once

#include <cstdint>
#include <optional>

#include "bench/device/gauge.h"
#include "bench/device/soak.h"
#include "bench/run/device_run.h"
#include "io/device/counters.h"

namespace joinbench::bench {

// Everything throws Stopped after an interrupt.
class SpeedMonitor {
 public:
  // The run outlives it.
  explicit SpeedMonitor(DeviceRun& run) : run_(run) {}

  // Takes the first readings, so call it before anything else writes.
  void start();
  // The testbed has its profile. Throws UsageError or IoError.
  void soak(uint64_t limit_bytes);

  // Ends the writes that hold the device, and returns whether there were any.
  bool release();
  // What a reader needs to judge the join that is about to run.
  Repetition conditions() const;
  // To be called as soon as any work has ended, before the device can recover. Returns whether it
  // took readings.
  bool follow();
  // The same, but a slow spell gets some seconds to pass, since the forecast will rest on it.
  void follow_probe();
  // Takes a last reading, if anything has run since the one before.
  void finish();

 private:
  void soak_until_steady(Profile& profile);
  void tire_again();
  // Sets the states by what is known so far.
  void update();
  io::ProcessCounters moved() const;
  double written_bytes() const;
  void take_readings(size_t least);
  bool is_holding() const { return soak_ && !soak_->exhausted(); }

  DeviceRun& run_;
  std::optional<Gauge> gauge_;
  std::optional<Soak> soak_;
  io::ProcessCounters at_start_;
  io::ProcessCounters at_reading_;
  // These allow for what came before a resume.
  double started_seconds_ = 0;
  double written_before_bytes_ = 0;
  double soaked_before_bytes_ = 0;
};

}  // namespace joinbench::bench
