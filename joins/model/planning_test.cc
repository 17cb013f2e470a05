// The planners, held against the cost model over far more cases than could be run.
// `tools/check memory` does the same with real joins.
#include <cmath>

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "joins/model/predict.h"

namespace joinbench::joins {
namespace {

struct Device {
  const char* name;
  io::DeviceProfile profile;
};

// Near what the probe finds of the spindle's models and of an NVMe drive.
const Device kDevices[] = {
    {"simple", {180e6, 180e6, 6e-3, 6e-3, 1e-4, 170, true}},
    {"nearline",
     {265e6, 260e6, 6e-3, 2.3e-3, 2e-4, 500, true, 252e6, 268e6, 5.4e-3, 33e6, 290, 520, 118e6,
      200e6, 200e6, 252e6}},
    {"desktop",
     {143e6, 140e6, 12e-3, 8e-3, 2e-4, 147, true, 63e6, 268e6, 11e-3, 33e6, 105, 129, 57e6, 42e6,
      96e6, 104e6}},
    {"gp3",
     {131e6, 131e6, 1e-3, 1e-3, 1e-3, 3000, false, 0, 268e6, 1e-3, 33e6, 3000, 3000, 131e6, 100e6,
      131e6, 131e6, 3000, 131e6}},
    {"sata-ssd", {553e6, 521e6, 130e-6, 60e-6, 130e-6, 70e3}},
    {"nvme", {3.5e9, 3e9, 60e-6, 60e-6, 60e-6, 150e3}},
};

template <typename Check>
void for_each_join(Check check) {
  for (const Device& device : kDevices) {
    for (const uint64_t left_bytes : {48 * io::kMiB, 2 * io::kGiB}) {
      const auto input = [](uint64_t bytes) -> Input {
        return {TableInfo::estimate({64}, bytes / 64, 64, 64)};
      };
      const JoinSpec spec{
          .left = input(left_bytes), .right = input(3 * left_bytes), .device = device.profile};
      for (const size_t threads : {1, 4}) {
        for (const Algorithm* algorithm : algorithms()) {
          check(*algorithm, spec, threads,
                fmt::format("{} on {}, {} MiB, {} threads", algorithm->name, device.name,
                            left_bytes / io::kMiB, threads));
        }
      }
    }
  }
}

TEST(Planning, MoreMemoryIsNeverMuchSlower) {
  for_each_join([](const Algorithm& algorithm, const JoinSpec& spec, size_t threads,
                   const std::string& name) {
    if (algorithm.name == "auto") return;  // it is the least of the others
    double least_seconds = HUGE_VAL;
    double worst = 1;
    double worst_bytes = 0;
    for (double bytes = io::kMiB; bytes < 6.0 * spec.left.info.bytes(); bytes *= 1.26) {
      if (algorithm.name == "simple-hash" && 64 * bytes < spec.left.info.bytes()) continue;
      const auto prediction = predict(algorithm, spec, {static_cast<size_t>(bytes), threads});
      if (!prediction) continue;
      least_seconds = std::min(least_seconds, prediction->seconds);
      if (prediction->seconds / least_seconds <= worst) continue;
      worst = prediction->seconds / least_seconds;
      worst_bytes = bytes;
    }
    // Two known misses: merges are planned for the device even where they read through a pool, and
    // without regard to how many threads can share them, which only a very fast device shows.
    double most = threads > 1 && spec.device.sequential_read_bytes_per_second > 1e9 ? 1.07 : 1.05;
    if (algorithm.name == "sort-merge-vm") most = 1.15;
    EXPECT_LE(worst, most) << name << ", in " << worst_bytes / io::kMiB << " MiB";
  });
}

TEST(Planning, SplitsOfMemoryAreNearTheBestOfASweep) {
  for_each_join([](const Algorithm& algorithm, const JoinSpec& spec, size_t threads,
                   const std::string& name) {
    for (const char* share : {"working_share", "buffer_share"}) {
      if (!algorithm.heeds(share)) continue;
      for (const size_t part : {32, 8, 2}) {
        const Resources resources{spec.left.info.bytes() / part, threads};
        const auto planned = predict(algorithm, spec, resources);
        if (!planned) continue;
        JoinSpec forced = spec;
        for (const char* value :
             {"0.01", "0.03", "0.06", "0.12", "0.25", "0.4", "0.6", "0.8", "1"}) {
          find_option(share).set(forced.options, value);
          EXPECT_LE(planned->seconds, 1.1 * predict(algorithm, forced, resources)->seconds)
              << name << ", in 1/" << part << " of the table, with " << share << " " << value;
        }
      }
    }
  });
}

// GRACE writes both tables once, which is 4 GiB.
Prediction grace_with(io::Slowdown slowdown, io::SpillLayout layout = io::SpillLayout::kFiles) {
  const Input input{TableInfo::estimate({64}, 2 * io::kGiB / 64, 64, 64)};
  JoinSpec spec{.left = input, .right = input, .device = {100e6, 100e6}};
  spec.device.slowdown = slowdown;
  spec.options.spill_layout = layout;
  return predict(find_algorithm("grace-hash"), spec, {64 * io::kMiB}).value();
}

TEST(Planning, PricesWhatComesAfterTheBurstAtTheLastingRate) {
  const Prediction rested = grace_with({1e12, 20e6});
  EXPECT_EQ(rested.slowdown_seconds, 0);
  const auto written = static_cast<double>(rested.write_bytes);
  const auto read = static_cast<double>(rested.read_bytes);
  const auto expect_slowed = [&](const Prediction& prediction, double bytes) {
    const double seconds = bytes / 20e6 - bytes / 100e6;
    EXPECT_NEAR(prediction.slowdown_seconds, seconds, 0.02 * seconds);
    EXPECT_NEAR(prediction.seconds, rested.seconds + prediction.slowdown_seconds, 1e-6);
  };
  expect_slowed(grace_with({1e9, 20e6}), written - 1e9);
  expect_slowed(grace_with({1e9, 20e6, 20e6}), written + read - 1e9);

  const io::Slowdown shingled{.burst_bytes = 1e9, .scattered_write_bytes_per_second = 20e6};
  expect_slowed(grace_with(shingled), written - 1e9);
  EXPECT_EQ(grace_with(shingled, io::SpillLayout::kLog).slowdown_seconds, 0);
}

}  // namespace
}  // namespace joinbench::joins
