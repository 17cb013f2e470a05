// The parts, on shell scripts. bench/run/databases_test.cc has the real engines.
#include <linux/magic.h>
#include <sched.h>
#include <sys/mount.h>
#include <sys/statfs.h>

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "bench/database/instance.h"
#include "bench/database/page_cache_limiter.h"
#include "bench/database/process_tree.h"
#include "bench/testing/process.h"
#include "io/clock.h"
#include "io/device/counters.h"
#include "io/testing/scratch.h"

namespace joinbench::bench {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

class DatabaseParts : public ::testing::Test {
 protected:
  Script script(const std::string& text) const {
    return {.text = text, .environment = {"PATH=/usr/bin:/bin"}, .folder = folder_.descriptor()};
  }

  bool has_device() const {
    struct statfs filesystem {};
    statfs(scratch_.path().c_str(), &filesystem);
    return filesystem.f_type != TMPFS_MAGIC && io::read_process_counters().has_value();
  }

  // Writes 24 MiB to descriptor 3, and reads it back. It waits at each MiB for a round of the
  // limiter's, so that the outcome does not depend on the speed of either.
  TreeUsage spill(const std::string& opening, uint64_t allowance_bytes) {
    constexpr int kMiBs = 24;
    Child child(script(opening + "; while read -r step; do eval \"$step\"; echo done; done"));
    ProcessTree processes(child.supervisor());
    WatchedFiles files(folder_.path(), WatchedFiles::Scope::kNamedAndUnlinked,
                       [&] { return processes.members(); });
    PageCacheLimiter limiter(files, allowance_bytes, [](bool /*paused*/) {});
    child.exchange(":\n", "done", Child::kNoDeadline);
    const TreeUsage before = processes.usage().value();
    for (const char* step : {"head -c 1M /dev/urandom >&3\n", "head -c 1M <&4 >/dev/null\n"}) {
      for (int i = 0; i < kMiBs; ++i) {
        child.exchange(step, "done", Child::kNoDeadline);
        limiter.enforce();
      }
    }
    temp_peak_bytes_ = files.temp_peak_bytes();
    return processes.usage().value() - before;
  }

  io::testing::Scratch scratch_;
  PrivateFolder folder_{scratch_.path(), std::nullopt};
  uint64_t temp_peak_bytes_ = 0;  // of the last spill
};

TEST_F(DatabaseParts, NoProcessOutlivesItsScript) {
  pid_t orphan = 0;
  {
    Child child(script("(setsid sh -c 'echo $$; echo ready; exec sleep 1000' &); read -r _"));
    orphan = std::stoi(child.exchange("", "ready", Child::kNoDeadline));
    kill(orphan, SIGSTOP);
    EXPECT_THAT(ProcessTree(child.supervisor()).members(), ::testing::Contains(orphan));
    EXPECT_THROW(child.exchange("", "never", io::now_seconds() - 1), io::Stopped);
  }
  EXPECT_EQ(kill(orphan, 0), -1);
}

TEST_F(DatabaseParts, AScriptThatEndsSaysWhy) {
  const auto ask = [&](const char* text) {
    return [=, this] { Child(script(text)).exchange("", "never", Child::kNoDeadline); };
  };
  EXPECT_THAT(ask("echo no such table >&2; exit 1"),
              ThrowsMessage<ScriptEnded>(HasSubstr("no such table")));
  EXPECT_THAT(ask("kill -9 $$"), ThrowsMessage<ScriptEnded>(HasSubstr("killed by signal 9")));
}

TEST_F(DatabaseParts, OnlyAbandonedFoldersAreRemoved) {
  const fs::path abandoned = scratch_.path() / "joinbench-database.abcdef";
  const fs::path users = scratch_.path() / "joinbench-database.backup";
  write_file(abandoned / "joinbench-instance/data", "x");
  write_file(users / "data", "x");
  write_file(folder_.path() / "data", "in use");
  remove_abandoned_folders(scratch_.path());
  EXPECT_FALSE(fs::exists(abandoned));
  EXPECT_TRUE(fs::exists(users / "data"));
  EXPECT_EQ(read_file(folder_.path() / "data"), "in use");
}

TEST_F(DatabaseParts, ASpillBeyondTheAllowanceIsReadFromTheDevice) {
  if (!has_device()) GTEST_SKIP() << "reads here reach no device, or are not counted";
  EXPECT_GE(spill("mkdir a; exec 3>a/named 4<a/named", 4 * io::kMiB).read_bytes, 20 * io::kMiB);
  EXPECT_GE(spill("exec 3>gone 4<gone; rm gone", 4 * io::kMiB).read_bytes, 20 * io::kMiB);
  const TreeUsage within = spill("exec 3>kept 4<kept", io::kGiB);
  EXPECT_LT(within.read_bytes, 12 * io::kMiB);
  EXPECT_GE(within.write_bytes, 24 * io::kMiB);
}

TEST_F(DatabaseParts, TemporarySpaceIsThatOfNewFilesWithOrWithoutAName) {
  write_file(folder_.path() / "table", std::string(8 * io::kMiB, 'x'));
  for (const char* opening : {"exec 3>named 4<named", "exec 3>gone 4<gone; rm gone"}) {
    spill(opening, io::kGiB);
    EXPECT_NEAR(temp_peak_bytes_, 24 * io::kMiB, io::kMiB) << opening;
  }
}

TEST_F(DatabaseParts, OnAnOverlayOneRoundDropsWhatWasJustWritten) {
  if (!has_device()) GTEST_SKIP() << "writes here reach no device";
  const fs::path& root = scratch_.path();
  for (const char* name : {"lower", "upper", "work", "merged"}) {
    fs::create_directory(root / name);
  }
  const std::string options =
      fmt::format("lowerdir={0}/lower,upperdir={0}/upper,workdir={0}/work", root.string());
  if (unshare(CLONE_NEWNS) != 0 || mount(nullptr, "/", nullptr, MS_REC | MS_SLAVE, nullptr) != 0 ||
      mount("overlay", (root / "merged").c_str(), "overlay", 0, options.c_str()) != 0) {
    GTEST_SKIP() << "an overlay cannot be mounted here; that takes root";
  }
  const auto cached_bytes = [](WatchedFiles& files) {
    uint64_t bytes = 0;
    for (const CachedChunk& chunk : files.survey()) {
      bytes += chunk.cached_bytes;
    }
    return bytes;
  };
  {
    WatchedFiles files(root / "merged", WatchedFiles::Scope::kNamedAndUnlinked,
                       [] { return std::vector<pid_t>(); });
    PageCacheLimiter limiter(files, 4 * io::kMiB, [](bool /*paused*/) {});
    write_file(root / "merged/spill", std::string(32 * io::kMiB, 'x'));
    limiter.enforce();
    EXPECT_EQ(limiter.peak_bytes(), 32 * io::kMiB);
    EXPECT_LE(cached_bytes(files), 4 * io::kMiB);
  }
  umount2((root / "merged").c_str(), MNT_DETACH);
}

}  // namespace
}  // namespace joinbench::bench
