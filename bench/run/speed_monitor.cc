#include "bench/run/speed_monitor.h"

#include <cmath>
#include <system_error>
#include <thread>

#include <fmt/format.h>

#include "bench/output/format.h"
#include "bench/run/forecast.h"
#include "bench/summary/speed_change.h"
#include "io/clock.h"
#include "io/error.h"

namespace joinbench::bench {
namespace {

// Enough to tell the first speed from a slip.
constexpr size_t kFirstReadings = 3;
// Readings that follow each other, to see if a change lasts, stop after this many.
constexpr size_t kMostReadingsAtOnce = 200;

// What the gauge saw, for a device whose profile knows nothing of it. Where only writes have
// slowed on a disk that seeks, it is taken to be shingled.
io::Slowdown slowdown_from(const SpeedChange& change, const io::DeviceProfile& device) {
  const double writes = change.slow.write_bytes_per_second;
  const double reads = change.slow.read_bytes_per_second;
  if (kLeastSpeedChange * reads <= change.fast.read_bytes_per_second && reads < 2 * writes) {
    return {.write_bytes_per_second = writes, .read_bytes_per_second = reads};
  }
  if (device.seek_bound) return {.scattered_write_bytes_per_second = writes};
  return {.write_bytes_per_second = writes};
}

}  // namespace

void SpeedMonitor::start() {
  at_start_ = moved();
  started_seconds_ = io::now_seconds();
  if (const std::vector<Reading>& earlier = run_.result.readings; !earlier.empty()) {
    started_seconds_ -= earlier.back().seconds;
    written_before_bytes_ = earlier.back().written_bytes;
  }
  if (run_.testbed.gauge_bytes > 0) take_readings(kFirstReadings);
  update();
}

void SpeedMonitor::soak(uint64_t limit_bytes) {
  std::optional<Soaking>& soaking = run_.result.soaking;
  follow();
  soak_.emplace(run_.testbed.target, limit_bytes);
  if (soaking) soaked_before_bytes_ = soaking->written_bytes;
  // A device that is slow already, from the probe or from before a resume, would show no fall.
  const std::optional<SpeedChange> change = find_speed_change(run_.result.readings);
  if (change && run_.testbed.is_slow && !(soaking && soaking->burst_bytes)) {
    soaking = {.first_bytes_per_second = change->fast.write_bytes_per_second,
               .lasting_bytes_per_second = change->slow.write_bytes_per_second,
               .burst_bytes = change->written_bytes};
  } else if (!soaking || !soaking->burst_bytes) {
    soak_until_steady(run_.testbed.profile);
    soaking = run_.testbed.profile.soaking;
  } else if (!change || !run_.testbed.is_slow) {
    Profile known = run_.testbed.profile;  // the figures from before the resume stand
    soak_until_steady(known);
  }
  soaking->limit_bytes = static_cast<double>(limit_bytes);
  soaking->written_bytes = soaked_before_bytes_ + static_cast<double>(soak_->written_bytes());
  if (!soaking->burst_bytes) {
    run_.add_warning(
        {Warning::Code::kNoSlowdown,
         fmt::format("The device kept its speed of {} through {} of writes, so these times may "
                     "not be of its lasting speed; a higher --write-limit would look further.",
                     format_rate(soaking->lasting_bytes_per_second),
                     io::format_size(soak_->written_bytes()))});
    soak_.reset();
  }
}

// The burst began before the soak, with the gauge and the probe.
void SpeedMonitor::soak_until_steady(Profile& profile) {
  const io::ProcessCounters spent = moved() - at_start_;
  const Reading start{io::now_seconds() - started_seconds_, written_bytes()};
  for (Reading reading : soak_->until_steady(profile)) {
    reading.seconds += start.seconds;
    reading.written_bytes += start.written_bytes;
    run_.result.readings.push_back(reading);
  }
  if (!profile.soaking->burst_bytes) return;
  *profile.soaking->burst_bytes += static_cast<double>(spent.write_bytes);
  io::Slowdown& slowdown = *profile.device.slowdown;
  slowdown.burst_bytes += static_cast<double>(
      spent.write_bytes + (slowdown.read_bytes_per_second ? spent.read_bytes : 0));
}

// A join that writes little lets some devices recover.
void SpeedMonitor::tire_again() {
  const Soaking& soaking = *run_.result.soaking;
  const double midway =
      std::sqrt(soaking.first_bytes_per_second * soaking.lasting_bytes_per_second);
  while (is_holding() && gauge_ && run_.result.readings.back().write_bytes_per_second > midway) {
    soak_->start();
    std::this_thread::sleep_for(std::chrono::seconds(1));
    soak_->stop();
    take_readings(1);
  }
}

bool SpeedMonitor::release() {
  if (!soak_) return false;
  soak_->stop();
  run_.result.soaking->written_bytes =
      soaked_before_bytes_ + static_cast<double>(soak_->written_bytes());
  if (soak_->exhausted()) {
    run_.add_warning({Warning::Code::kWriteLimit,
                      "The --write-limit was reached, and from then on nothing kept the device "
                      "from recovering between joins."});
  }
  return true;
}

// A join that starts from a held device needs no reading to tell its state. Without a gauge it has
// none, unless a change was seen before the gauge failed or the soak ended.
Repetition SpeedMonitor::conditions() const {
  const Target& target = run_.testbed.target;
  Repetition facts{.written_before_bytes = written_bytes(),
                   .filesystem_used_share = target.folder.used_share(),
                   .device_celsius = io::read_celsius(target.device)};
  if (is_holding()) {
    facts.device_state = DeviceState::kSustained;
  } else if (gauge_ || run_.result.state != DeviceState::kSteady) {
    facts.readings_before = run_.result.readings.size();
  }
  return facts;
}

bool SpeedMonitor::follow() {
  const io::ProcessCounters since = moved() - at_reading_;
  const double due_bytes = gauge_bytes_for(static_cast<double>(since.write_bytes),
                                           static_cast<double>(since.read_bytes));
  const bool is_due = gauge_ && due_bytes >= static_cast<double>(run_.testbed.gauge_bytes);
  if (is_due) {
    release();
    take_readings(1);
    if (is_holding()) tire_again();
  }
  update();
  if (is_holding()) {
    soak_->stop();
    soak_->start();
  }
  return is_due;
}

// A disk that logs is left with seconds of the probe's writes to put in their places. The readings
// go on meanwhile, so a drive that has really slowed gets no rest.
void SpeedMonitor::follow_probe() {
  constexpr double kMostLeftoverSeconds = 10;
  follow();
  const double end_seconds = io::now_seconds() + kMostLeftoverSeconds;
  while (gauge_ && run_.testbed.is_slow && !is_holding() && io::now_seconds() < end_seconds) {
    take_readings(1);
    update();
  }
}

void SpeedMonitor::update() {
  Run& run = run_.result;
  const DeviceState before = run.state;
  assign_states(run);
  if (is_holding()) run.show_state(DeviceState::kSustained);
  Testbed& testbed = run_.testbed;
  testbed.is_slow = run.state == DeviceState::kSustained;
  if (run.state == before) return;
  if (testbed.is_slow || before == DeviceState::kSustained) run.control = {run.control.name};
  if (const std::optional<SpeedChange> change = find_speed_change(run.readings)) {
    testbed.seen_slowdown = slowdown_from(*change, testbed.profile.device);
  }
}

void SpeedMonitor::finish() {
  release();
  if (gauge_ && moved().read_bytes > at_reading_.read_bytes) take_readings(1);
  update();
}

// The device's own counters include what others move, which fills its cache just as well.
io::ProcessCounters SpeedMonitor::moved() const {
  if (const auto device = io::read_device_counters(run_.testbed.target.device.counters_file)) {
    return {device->read_bytes, device->write_bytes};
  }
  return io::read_process_counters().value_or(io::ProcessCounters());
}

double SpeedMonitor::written_bytes() const {
  return written_before_bytes_ + static_cast<double>((moved() - at_start_).write_bytes);
}

void SpeedMonitor::take_readings(size_t least) {
  std::vector<Reading>& readings = run_.result.readings;
  try {
    if (!gauge_) gauge_.emplace(run_.testbed.target, run_.testbed.gauge_bytes);
    for (size_t i = 0; i < least || (i < kMostReadingsAtOnce && is_changing(readings)); ++i) {
      Reading reading = gauge_->read();
      reading.seconds = io::now_seconds() - started_seconds_;
      reading.written_bytes = written_bytes();
      readings.push_back(reading);
    }
  } catch (const io::IoError& error) {
    gauge_.reset();
    run_.add_warning({Warning::Code::kNoGauge,
                      fmt::format("A change in the device's speed would go unseen ({}).",
                                  std::generic_category().message(error.code()))});
  }
  at_reading_ = moved();
}

}  // namespace joinbench::bench
