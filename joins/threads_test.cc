// Threads change a join's speed, and neither its answer nor what it asks of the device.
#include <gtest/gtest.h>

#include "io/error.h"
#include "joins/testing/rig.h"

namespace joinbench::joins::testing {
namespace {

constexpr size_t kMemoryBytes = 4 * io::kMiB;

double mean_request_bytes(const Outcome& outcome) {
  const io::Traffic& total = outcome.account.total;
  return static_cast<double>(total.read_bytes + total.write_bytes) /
         static_cast<double>(total.requests());
}

void expect_like_one_thread(Rig& rig, const std::string& algorithm, size_t threads) {
  SCOPED_TRACE(algorithm + " " + name_of(rig.spec().kind));
  const Outcome one = rig.run(algorithm, {kMemoryBytes});
  const Outcome many = rig.run(algorithm, {kMemoryBytes, threads});
  EXPECT_EQ(many.difference, "");
  EXPECT_LE(many.peak_bytes, kMemoryBytes);
  EXPECT_GT(one.pages(), 2.0 * kMemoryBytes / io::kAlignment);
  EXPECT_LE(many.pages(), 1.1 * one.pages()) << ::testing::PrintToString(many.report.counters);
  EXPECT_GE(mean_request_bytes(many), 0.5 * mean_request_bytes(one));
}

TEST(Threads, LeaveThePlanAsItIs) {
  Rig rig({{.rows = 40'000, .payload_bytes = 248, .unique = true}, {50'000, 50'000, 0, 0, 248}});
  rig.spec().kind = Kind::kLeft;
  for (const char* algorithm :
       {"block-nested-loop", "sort-merge", "jm2", "g-join", "simple-hash", "grace-hash",
        "dynamic-hash", "index-rid-sort", "two-index", "db2-hybrid"}) {
    expect_like_one_thread(rig, algorithm, 6);
  }
  rig.spec().device = kSeekingDisk;
  expect_like_one_thread(rig, "dynamic-hash", 16);
  expect_like_one_thread(rig, "jm2", 16);
}

TEST(Threads, WriteTheirOwnPartitionsOnlyWhereTheDeviceIsFastAndMemoryAmple) {
  Rig rig({{.rows = 90'000, .payload_bytes = 504, .unique = true}, {40'000, 120'000, 0, 0, 504}});
  rig.spec().kind = Kind::kFull;
  const auto writers = [&](const io::DeviceProfile& device, const Resources& resources) {
    rig.spec().device = device;
    const Outcome outcome = rig.run("dynamic-hash", resources);
    EXPECT_EQ(outcome.difference, "");
    EXPECT_LE(outcome.peak_bytes, resources.memory_bytes);
    EXPECT_GT(outcome.account.total.write_bytes, resources.memory_bytes);
    return outcome.report.counters.at("partition_writers");
  };
  EXPECT_EQ(writers(kFastSsd, {12 * io::kMiB, 2}), 2);
  EXPECT_EQ(writers(kFastSsd, {12 * io::kMiB, 16}), 1);
  EXPECT_EQ(writers(kSeekingDisk, {12 * io::kMiB, 2}), 1);
}

// Text keys that agree in their first word, NULLs, and a key with more rows than a merge has
// buffers.
TEST(Threads, AreRightUnderSkew) {
  Rig rig({{20'000, 30'000, 2, 0.05, 200}, {45'000, 30'000, 20'000, 0.05, 200}, KeyType::kText});
  for (const char* algorithm : {"block-nested-loop", "sort-merge", "jm2", "g-join", "dynamic-hash",
                                "index-nested-loop", "db2-hybrid"}) {
    rig.spec().kind = find_algorithm(algorithm).offers(Kind::kFull) ? Kind::kFull : Kind::kAnti;
    EXPECT_EQ(rig.run(algorithm, {4 * io::kMiB, 4}).difference, "") << algorithm;
  }
}

TEST(Threads, ShareATableOfDuplicatesAndSortedInputs) {
  Rig rig({{.rows = 60'000, .keys = 40, .hot_rows = 30'000, .null_share = 0.1, .sorted = true},
           {.rows = 90'000, .keys = 4000, .null_share = 0.1, .sorted = true},
           KeyType::kInteger});
  rig.spec().kind = Kind::kSemi;
  rig.spec().left.declared_sorted = rig.spec().right.declared_sorted = true;
  for (const char* algorithm : {"dynamic-hash", "jm2", "db2-hybrid"}) {
    EXPECT_EQ(rig.run(algorithm, {16 * io::kMiB, 5}).difference, "") << algorithm;
  }
}

TEST(Threads, AllStopAtAFault) {
  Rig rig({{3500, 3000, 0, 0, 1000}, {4000, 3000, 0, 0, 1000}, KeyType::kText});
  rig.spec().kind = Kind::kLeft;
  const Resources resources{3 * io::kMiB, 3};
  for (const char* algorithm : {"block-nested-loop", "sort-merge", "dynamic-hash", "db2-hybrid"}) {
    ASSERT_EQ(rig.run(algorithm, resources).difference, "");
    const uint64_t requests = rig.disk().requests();
    size_t errors = 0;
    for (uint64_t step = 0; step < 10; ++step) {
      try {
        const io::testing::FakeDisk::Fault fault{requests * step / 10, step % 2 == 0 ? EIO : 0};
        EXPECT_EQ(rig.run(find_algorithm(algorithm), resources, fault).difference, "") << algorithm;
      } catch (const io::IoError&) {
        ++errors;
      }
      EXPECT_EQ(rig.disk().in_flight(), 0);
    }
    EXPECT_GE(errors, 5) << algorithm;
  }
}

}  // namespace
}  // namespace joinbench::joins::testing
