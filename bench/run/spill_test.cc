// Joins that spill through the page cache, as `run` holds them to an allowance and labels them.
#include "bench/testing/run_fixture.h"
#include "io/device/counters.h"
#include "io/device/testing/loop_filesystem.h"

namespace joinbench::bench {
namespace {

using ::testing::HasSubstr;

class Spill : public RunFixture {
 protected:
  // Of 15 MiB with 29 MiB.
  std::vector<Json> race(const std::string& settings, const Arguments& more = {}) {
    write_workload("algorithms: grace-hash\nmemory: 4MiB\nrepetitions: 1\n" + settings, 8);
    const Outcome outcome = run(more);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_EQ(run_process(command({"check", "out.json"})).status, 0);
    return joins_of(result());
  }

  bool is_on_a_device() const {
    return io::read_process_counters() && !io::Folder(path("disk")).in_memory();
  }
};

TEST_F(Spill, DirectGetsTheAllowanceAsMemoryAndTheOthersAreHeldToItOnThreads) {
  if (!is_on_a_device()) GTEST_SKIP() << "needs a disk, and the kernel's counters";
  const auto joins = race("threads: 2\npage_cache: 8MiB\nspill_io: [direct, buffered, mmap]\n");
  ASSERT_EQ(joins.size(), 3);
  EXPECT_EQ(joins[0]["memory_bytes"], 12 * io::kMiB);
  EXPECT_TRUE(joins[0].contains("file_random_requests"));
  EXPECT_FALSE(joins[0].contains("page_cache_bytes"));
  for (const Json& join : {joins[1], joins[2]}) {
    SCOPED_TRACE(join["name"]);
    EXPECT_EQ(join["checksum"], joins[0]["checksum"]);
    EXPECT_EQ(join["parameters"]["memory"], joins[0]["parameters"]["memory"]);
    EXPECT_EQ(join["memory_bytes"], 4 * io::kMiB);
    EXPECT_EQ(join["page_cache_bytes"], 8 * io::kMiB);
    EXPECT_GT(join["page_cache_peak_bytes"], 4 * io::kMiB);
    EXPECT_GT(join["temp_peak_bytes"], 32 * io::kMiB);
    // By the kernel's count, most of the spill had left the cache when it was wanted again.
    const double spill_bytes = join["spill_read_bytes"];
    EXPECT_GT(spill_bytes, 32 * io::kMiB);
    EXPECT_GT(join["kernel_read_bytes"], join["input_bytes"].get<double>() + spill_bytes / 2);
    EXPECT_EQ(join["cache_served"], false);
  }
}

TEST_F(Spill, WhatOnlyTheKernelKnowsIsLeftOut) {
  const Json join = race("spill_io: buffered\n").at(0);
  EXPECT_EQ(join["page_cache_bytes"], 16 * io::kMiB);
  for (const char* key :
       {"random_requests", "file_random_requests", "predicted_seconds", "trace"}) {
    EXPECT_FALSE(join.contains(key)) << key;
  }
  ASSERT_FALSE(join["phases"].empty());
  for (const Json& phase : join["phases"]) {
    for (const char* key : {"random_requests", "file_random_requests", "request_bytes",
                            "latency_seconds", "mean_depth"}) {
      EXPECT_FALSE(phase.contains(key)) << key;
    }
  }
}

TEST_F(Spill, AnUnlimitedCacheServesItAndNothingReachesTheDevice) {
  const io::testing::LoopFilesystem disk("ext4", 512 * io::kMiB);  // which nobody else writes to
  if (!disk.problem().empty()) GTEST_SKIP() << disk.problem();
  const auto joins =
      race("spill_io: buffered\npage_cache: [unlimited, 4MiB]\n", {"--dir", disk.path()});
  ASSERT_EQ(joins.size(), 2);
  const double spill_bytes = joins[0]["spill_write_bytes"];
  EXPECT_EQ(joins[0]["cache_served"], true);
  EXPECT_LT(joins[0]["device_write_bytes"], spill_bytes / 4);
  EXPECT_GT(joins[1]["device_write_bytes"], spill_bytes * 3 / 4);
  EXPECT_GE(joins[1]["device_mean_request_bytes"], 4096);
}

TEST_F(Spill, DirectKeepsItsMemoryUnlessBothKeysAreNamed) {
  EXPECT_EQ(race("spill_io: direct\n").at(0)["memory_bytes"], 4 * io::kMiB);
  EXPECT_EQ(race("page_cache: 8MiB\n", {"--force"}).at(0)["memory_bytes"], 4 * io::kMiB);
}

TEST_F(Spill, ThroughTheCacheIsNotStripedAndSaysSo) {
  EXPECT_EQ(race("spill_io: [direct, mmap]\n", {"--stripe", "."}).size(), 1);
  EXPECT_EQ(result()["unfinished"][0]["status"], "skipped");
  EXPECT_THAT(result()["unfinished"][0]["message"], HasSubstr("one folder"));
}

}  // namespace
}  // namespace joinbench::bench
