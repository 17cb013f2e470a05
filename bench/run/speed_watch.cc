#include "bench/run/speed_watch.h"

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
  constexpr double kSlowerReads = 0.75;
  const double writes = change.slow.write_bytes_per_second;
  const double reads = change.slow.read_bytes_per_second;
  if (reads < kSlowerReads * change.fast.read_bytes_per_second && reads < 2 * writes) {
    return {.write_bytes_per_second = writes, .read_bytes_per_second = reads};
  }
  if (device.seek_bound) return {.scattered_write_bytes_per_second = writes};
  return {.write_bytes_per_second = writes};
}

}  // namespace

SpeedWatch::SpeedWatch(Plan& plan)
    : plan_(plan), at_start_(moved()), started_seconds_(io::now_seconds()) {
  if (!plan.run.readings.empty()) {
    started_seconds_ -= plan.run.readings.back().seconds;
    written_before_bytes_ = plan.run.readings.back().written_bytes;
  }
  if (plan.site.gauge_bytes > 0) take_readings(kFirstReadings);
  update();
}

void SpeedWatch::soak(uint64_t limit_bytes) {
  std::optional<Soaking>& soaking = plan_.run.soaking;
  follow();
  soak_.emplace(plan_.site.target, limit_bytes);
  if (soaking) soaked_before_bytes_ = soaking->written_bytes;
  // A device that is slow already, from the probe or from before a resume, would show no fall.
  const std::optional<SpeedChange> change = find_speed_change(plan_.run.readings);
  if (change && plan_.site.is_slow && !(soaking && soaking->burst_bytes)) {
    soaking = {.first_bytes_per_second = change->fast.write_bytes_per_second,
               .lasting_bytes_per_second = change->slow.write_bytes_per_second,
               .burst_bytes = change->written_bytes};
  } else if (!soaking || !soaking->burst_bytes) {
    soaking = soak_until_steady();
  } else if (!change || !plan_.site.is_slow) {
    soak_->until_steady(plan_.site.profile.device);
  }
  soaking->limit_bytes = static_cast<double>(limit_bytes);
  soaking->written_bytes = soaked_before_bytes_ + static_cast<double>(soak_->written_bytes());
  if (!soaking->burst_bytes) {
    plan_.add_warning(
        {Warning::Code::kNoSlowdown,
         fmt::format("The device kept its speed of {} through {} of writes, so these times may "
                     "not be of its lasting speed; a higher --write-limit would look further.",
                     format_rate(soaking->lasting_bytes_per_second),
                     io::format_size(soak_->written_bytes()))});
    soak_.reset();
  }
}

// The burst began before the soak, with the gauge and the probe.
Soaking SpeedWatch::soak_until_steady() {
  const io::ProcessCounters spent = moved() - at_start_;
  SteadyState found = soak_->until_steady(plan_.site.profile.device);
  WriteCache& writes = found.writes;
  if (writes.cache_bytes) *writes.cache_bytes += spent.write_bytes;
  if (std::optional<io::Slowdown>& slowdown = found.slowdown) {
    slowdown->burst_bytes += static_cast<double>(
        spent.write_bytes + (slowdown->read_bytes_per_second ? spent.read_bytes : 0));
  }
  found.add_to(plan_.site.profile);
  return {.first_bytes_per_second = writes.burst_bytes_per_second,
          .lasting_bytes_per_second = writes.sustained_bytes_per_second,
          .burst_bytes = writes.cache_bytes};
}

// A join that writes little lets some devices recover.
void SpeedWatch::tire_again() {
  const Soaking& soaking = *plan_.run.soaking;
  const double midway =
      std::sqrt(soaking.first_bytes_per_second * soaking.lasting_bytes_per_second);
  while (is_holding() && gauge_ && plan_.run.readings.back().write_bytes_per_second > midway) {
    soak_->start();
    std::this_thread::sleep_for(std::chrono::seconds(1));
    soak_->stop();
    take_readings(1);
  }
}

bool SpeedWatch::release() {
  if (!soak_) return false;
  soak_->stop();
  plan_.run.soaking->written_bytes =
      soaked_before_bytes_ + static_cast<double>(soak_->written_bytes());
  if (soak_->exhausted()) {
    plan_.add_warning({Warning::Code::kWriteLimit,
                       "The --write-limit was reached, and from then on nothing kept the device "
                       "from recovering between joins."});
  }
  return true;
}

// A join that starts from a held device needs no reading to tell its state.
Repetition SpeedWatch::conditions() const {
  const Target& target = plan_.site.target;
  Repetition facts{.written_before_bytes = written_bytes(),
                   .filesystem_used_share = target.folder.used_share(),
                   .device_celsius = io::read_celsius(target.device)};
  if (is_holding()) {
    facts.device_state = DeviceState::kSustained;
  } else {
    facts.readings_before = plan_.run.readings.size();
  }
  return facts;
}

void SpeedWatch::follow() {
  const io::ProcessCounters since = moved() - at_reading_;
  const double due_bytes = gauge_bytes_for(static_cast<double>(since.write_bytes),
                                           static_cast<double>(since.read_bytes));
  if (gauge_ && due_bytes >= static_cast<double>(plan_.site.gauge_bytes)) {
    release();
    take_readings(1);
    if (is_holding()) tire_again();
  }
  update();
  if (is_holding()) {
    soak_->stop();
    soak_->start();
  }
}

// A disk that logs is left with seconds of the probe's writes to put in their places. The readings
// go on meanwhile, so a drive that has really slowed gets no rest.
void SpeedWatch::follow_probe() {
  constexpr double kMostLeftoverSeconds = 10;
  follow();
  const double end_seconds = io::now_seconds() + kMostLeftoverSeconds;
  while (gauge_ && plan_.site.is_slow && !is_holding() && io::now_seconds() < end_seconds) {
    take_readings(1);
    update();
  }
}

void SpeedWatch::update() {
  Run& run = plan_.run;
  const DeviceState before = run.state;
  assign_states(run);
  if (is_holding()) run.show_state(DeviceState::kSustained);
  Site& site = plan_.site;
  site.is_slow = run.state == DeviceState::kSustained;
  if (run.state == before) return;
  if (site.is_slow || before == DeviceState::kSustained) run.control = {run.control.name};
  if (const std::optional<SpeedChange> change = find_speed_change(run.readings)) {
    site.seen_slowdown = slowdown_from(*change, site.profile.device);
  }
}

void SpeedWatch::finish() {
  release();
  if (gauge_ && moved().read_bytes > at_reading_.read_bytes) take_readings(1);
  update();
}

// The device's own counters include what others move, which fills its cache just as well.
io::ProcessCounters SpeedWatch::moved() const {
  if (const auto device = io::read_device_counters(plan_.site.target.device.counters_file)) {
    return {device->read_bytes, device->write_bytes};
  }
  return io::read_process_counters().value_or(io::ProcessCounters());
}

double SpeedWatch::written_bytes() const {
  return written_before_bytes_ + static_cast<double>((moved() - at_start_).write_bytes);
}

void SpeedWatch::take_readings(size_t least) {
  std::vector<Reading>& readings = plan_.run.readings;
  try {
    if (!gauge_) gauge_.emplace(plan_.site.target, plan_.site.gauge_bytes);
    for (size_t i = 0; i < least || (i < kMostReadingsAtOnce && is_changing(readings)); ++i) {
      Reading reading = gauge_->read();
      reading.seconds = io::now_seconds() - started_seconds_;
      reading.written_bytes = written_bytes();
      reading.gauge_bytes = static_cast<double>(plan_.site.gauge_bytes);
      readings.push_back(reading);
    }
  } catch (const io::IoError& error) {
    gauge_.reset();
    plan_.add_warning({Warning::Code::kNoGauge,
                       fmt::format("A change in the device's speed would go unseen ({}).",
                                   std::generic_category().message(error.code()))});
  }
  at_reading_ = moved();
}

}  // namespace joinbench::bench
