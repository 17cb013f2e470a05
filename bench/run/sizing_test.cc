// How much memory and temporary space our own joins need.
#include <sched.h>
#include <sys/mount.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <fmt/format.h>

#include "bench/run/least_memory.h"
#include "bench/testing/run_fixture.h"

namespace joinbench::bench {
namespace {

using Sizing = RunFixture;

TEST_F(Sizing, TheSearchEndsWithinATenthOfAnyNeed) {
  const MemoryRange range{io::kAlignment, 64 * io::kMiB, io::kGiB};
  for (size_t needed = 1; needed <= range.most_bytes; needed += 1 + needed / 7) {
    size_t last_enough = 0;
    size_t joins = 0;
    const std::optional<size_t> found = find_least_memory(range, [&](size_t bytes) {
      ++joins;
      if (bytes >= needed) last_enough = bytes;
      return bytes >= needed;
    });
    EXPECT_EQ(found, last_enough);
    EXPECT_GE(found, needed);
    EXPECT_LE(found, std::max(needed + needed / 10, io::round_up(needed, io::kAlignment)));
    EXPECT_LE(joins, 13) << needed;
  }
  EXPECT_EQ(find_least_memory(range, [](size_t bytes) { return bytes == io::kGiB; }), io::kGiB);
  EXPECT_EQ(find_least_memory(range, [](size_t /*bytes*/) { return false; }), std::nullopt);
}

TEST_F(Sizing, AJoinRunsInItsLeastMemoryAndNotInATenthLess) {
  const std::string tables =
      "left: {rows: 3000}\nright: {rows: 6000}\nalgorithms: [dynamic-hash]\n";
  write_file(path("tiny.yaml"), tables + "memory: least");
  const Outcome outcome = run({"--output", "least.json"});
  ASSERT_EQ(outcome.status, 0) << outcome;
  const Json entry = joins_of(result("least.json")).at(0);
  const uint64_t least_bytes = entry.at("least_memory_bytes");
  EXPECT_LE(entry.at("peak_memory_bytes"), least_bytes);
  EXPECT_GT(entry.at("spill_write_bytes"), 0);
  EXPECT_GT(entry.at("peak_rss_bytes"), least_bytes);
  write_file(path("tiny.yaml"), fmt::format("{}memory: {}B", tables, least_bytes * 10 / 11));
  expect_refusal(run(), "memory");
}

TEST_F(Sizing, AJoinThatNeverFinishesInTimeHasNoLeastMemory) {
  write_workload("algorithms: [jm2]\nmemory: least\ntime_limit: 0.000001\n");
  run();
  const Json entry = result().at("unfinished").at(0);
  EXPECT_EQ(entry.at("status"), "timed_out");
  EXPECT_FALSE(entry.contains("memory_bytes"));
}

// The filesystem is one of its own, so that nothing else changes its free space.
TEST_F(Sizing, TemporarySpaceIsWhatTheFilesystemLoses) {
  write_workload("algorithms: [sort-merge]\nmemory: 256KiB\nrepetitions: 5\n");
  Launch alone = launch();
  alone.in_child = [folder = path("disk")] {
    if (unshare(CLONE_NEWNS) != 0 ||
        mount(nullptr, "/", nullptr, MS_REC | MS_SLAVE, nullptr) != 0 ||
        mount("tmpfs", folder.c_str(), "tmpfs", 0, "size=1000m") != 0) {
      _exit(77);
    }
  };
  Process process(alone);
  const std::string folder = fmt::format("/proc/{}/root{}", process.id(), path("disk").string());
  uint64_t most_used_bytes = 0;
  process.wait_until([&] {
    struct statvfs space {};
    if (statvfs(folder.c_str(), &space) == 0 &&
        space.f_blocks * space.f_frsize == 1000 * io::kMiB) {
      most_used_bytes =
          std::max<uint64_t>(most_used_bytes, (space.f_blocks - space.f_bfree) * space.f_frsize);
    }
    return false;
  });
  const Outcome outcome = process.wait();
  if (outcome.status == 77) GTEST_SKIP() << "a filesystem of its own takes root";
  ASSERT_EQ(outcome.status, 0) << outcome;
  const Json entry = joins_of(result()).at(0);
  const double temp_bytes = entry.at("temp_peak_bytes");
  EXPECT_NEAR(most_used_bytes - entry.at("input_bytes").get<uint64_t>(), temp_bytes,
              temp_bytes / 10);
}

}  // namespace
}  // namespace joinbench::bench
