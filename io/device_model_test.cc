// The model and the tuning, on the published figures of three unlike devices.
#include "io/device_model.h"

#include <gtest/gtest.h>

namespace joinbench::io {
namespace {

constexpr double kMebibyte = kMiB;

// A nearline disk, as published for all of its platter.
DeviceProfile hard_disk() {
  return {.sequential_read_bytes_per_second = 200e6,
          .sequential_write_bytes_per_second = 200e6,
          .random_read_seconds = 1.0 / 85,
          .random_write_seconds = 1.0 / 460,
          .sequential_read_seconds = 0.1e-3,
          .random_reads_per_second = 203,
          .seek_bound = true,
          .random_reads_per_second_at_depth_4 = 114,
          .random_writes_per_second = 460};
}

DeviceProfile volume(double bytes_per_second, double requests_per_second) {
  return {.sequential_read_bytes_per_second = bytes_per_second,
          .sequential_write_bytes_per_second = bytes_per_second,
          .random_read_seconds = std::max(1e-3, 1 / requests_per_second),
          .random_write_seconds = std::max(1e-3, 1 / requests_per_second),
          .sequential_read_seconds = 1e-3,
          .random_reads_per_second = requests_per_second,
          .large_random_read_bytes_per_second = bytes_per_second,
          .max_bytes_per_second = bytes_per_second};
}

DeviceProfile gp3() { return volume(125 * kMebibyte, 3000); }
DeviceProfile st1() { return volume(250 * kMebibyte, 250); }

double scattered_per_second(const DeviceProfile& profile, Op op, Shape shape) {
  constexpr double kRequests = 1000;
  const double bytes = kRequests * static_cast<double>(shape.request_bytes);
  return kRequests / DeviceModel(profile).seconds(op, bytes, shape, kRequests,
                                                  static_cast<double>(shape.depth));
}

TEST(DeviceModel, GivesAShallowReaderTheRateThatWasProbedAtItsDepth) {
  const DeviceProfile flash{.sequential_read_bytes_per_second = 8e9,
                            .large_random_read_bytes_per_second = 4e9};
  const auto seconds = [](const DeviceProfile& profile, Shape shape) {
    const DeviceModel device(profile);
    return device.seconds(Op::kRead, 8e9, shape, 0, 1) + device.shallow_read_seconds(8e9, shape);
  };
  EXPECT_NEAR(seconds(flash, {kMiB, 4}), 2, 0.01);
  EXPECT_NEAR(seconds(flash, {kMiB, 8}), 1, 0.01);
  DeviceProfile disk = hard_disk();
  disk.large_random_read_bytes_per_second = 80e6;
  EXPECT_NEAR(seconds(disk, {kMiB, 4}), 40, 0.01);
}

TEST(DeviceModel, GivesADisksPublishedFiguresThatItWasNotGiven) {
  EXPECT_NEAR(scattered_per_second(hard_disk(), Op::kRead, {4 * kKiB, 8}), 140, 7);
  EXPECT_NEAR(scattered_per_second(hard_disk(), Op::kRead, {4 * kKiB, 16}), 168, 8);
  EXPECT_NEAR(scattered_per_second(hard_disk(), Op::kWrite, {16 * kKiB, 32}), 447, 45);
  EXPECT_NEAR(scattered_per_second(hard_disk(), Op::kWrite, {64 * kKiB, 32}), 285, 45);
  EXPECT_NEAR(scattered_per_second(hard_disk(), Op::kWrite, {kMiB, 32}), 95, 10);
}

TEST(DeviceModel, AVolumeChargesTheGreaterOfItsLimitsAndNotTheirSum) {
  EXPECT_NEAR(scattered_per_second(gp3(), Op::kRead, {4 * kKiB, 32}), 3000, 1);
  EXPECT_NEAR(scattered_per_second(gp3(), Op::kRead, {256 * kKiB, 32}), 500, 1);
  EXPECT_NEAR(scattered_per_second(st1(), Op::kRead, {4 * kKiB, 32}), 250, 1);
  EXPECT_NEAR(scattered_per_second(st1(), Op::kRead, {kMiB, 32}), 250, 1);
}

TEST(DeviceModel, ASeekCostsMoreOverALongerSpan) {
  DeviceProfile disk = hard_disk();
  disk.random_read_seconds = 6e-3;
  disk.span_bytes = 1600 * kMebibyte;
  disk.near_read_seconds = 5e-3;
  disk.near_span_bytes = 100 * kMebibyte;
  const auto over = [&](double mebibytes) {
    return DeviceModel(disk, mebibytes * kMebibyte).small_request_seconds(Op::kRead, 1);
  };
  EXPECT_NEAR(over(1), 5e-3, 1e-9);
  EXPECT_NEAR(over(4900), 7e-3, 1e-9);
  EXPECT_NEAR(over(1e9), 12e-3, 1e-9);
}

TEST(DeviceModel, ReadAheadSavesTheJumpsOfAFewStreamsOnly) {
  DeviceProfile disk = hard_disk();
  // A jump for every 2 MiB.
  disk.interleaved_read_bytes_per_second =
      2 * kMebibyte / (disk.seek_seconds() + 2 * kMebibyte / 200e6);
  EXPECT_NEAR(DeviceModel(disk).jumps_between_readers(1600, 200 * kMebibyte, 8), 100, 1e-6);
  EXPECT_EQ(DeviceModel(disk).jumps_between_readers(1600, 200 * kMebibyte, 100), 1600);
  EXPECT_EQ(DeviceModel(hard_disk()).jumps_between_readers(1600, 200 * kMebibyte, 8), 1600);
}

TEST(DeviceModel, WritesUseUpACacheAndReadsDoNot) {
  const DeviceModel rested({.sequential_read_bytes_per_second = 500e6,
                            .sequential_write_bytes_per_second = 500e6,
                            .mixed_bytes_per_second = 500e6,
                            .slowdown = Slowdown{10e9, 100e6}});
  const DeviceModel later = rested.after(4e9, 99e9);
  EXPECT_EQ(later.profile().slowdown->burst_bytes, 6e9);
  EXPECT_EQ(later.bytes_per_second(Op::kWrite), 500e6);
  for (const DeviceModel& tired : {later.after(6e9, 0), later.after(7e9, 0).after(1e9, 0)}) {
    EXPECT_EQ(tired.profile().slowdown->burst_bytes, 0);
    EXPECT_EQ(tired.bytes_per_second(Op::kWrite), 100e6);
    EXPECT_EQ(tired.bytes_per_second(Op::kRead), 500e6);
    EXPECT_NEAR(tired.mixing_seconds(1e9, 1e9), 0, 1e-9);
  }
}

TEST(DeviceModel, AVolumeWithoutCreditIsOneAtItsBaseline) {
  DeviceProfile rested = st1();
  rested.slowdown = {10e9, 40 * kMebibyte, 40 * kMebibyte};
  const DeviceProfile tired = rested.after(4e9, 6e9);
  for (const Op op : {Op::kRead, Op::kWrite}) {
    EXPECT_NEAR(scattered_per_second(tired, op, {4 * kKiB, 32}), 40, 0.1);
    EXPECT_NEAR(scattered_per_second(tired, op, {kMiB, 32}), 40, 0.1);
  }
}

TEST(Tuning, FollowsFromWhatLimitsTheDevice) {
  EXPECT_EQ(tuning_for(gp3()).gap_bytes, 32 * kKiB);
  EXPECT_FALSE(tuning_for(gp3()).takes_turns);
  EXPECT_EQ(tuning_for(st1()).gap_bytes, kMiB);
  EXPECT_TRUE(tuning_for(st1()).takes_turns);

  DeviceProfile disk = hard_disk();
  EXPECT_EQ(tuning_for(disk).scattered_depth, 32);
  disk.random_reads_per_second = *(disk.random_reads_per_second_at_depth_4 = 85);
  EXPECT_EQ(tuning_for(disk).scattered_depth, 8);

  // Without read-ahead a lone reader is as slow as a random one, and a jump still costs a seek.
  disk.sequential_read_seconds = 8.4e-3;
  EXPECT_GT(tuning_for(disk).break_even_bytes, 2e6);
}

}  // namespace
}  // namespace joinbench::io
