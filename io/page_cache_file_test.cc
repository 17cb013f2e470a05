// Files that go through the page cache, on real filesystems.
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/mount.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <fstream>
#include <numeric>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "io/device/testing/loop_filesystem.h"
#include "io/error.h"
#include "io/file.h"
#include "io/testing/scratch.h"

namespace joinbench::io::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

constexpr size_t kBytes = 8 * kMiB;

uint64_t cached_bytes(int fd, size_t file_bytes) {
  void* mapped = mmap(nullptr, file_bytes, PROT_NONE, MAP_SHARED, fd, 0);
  std::vector<unsigned char> pages(file_bytes / getpagesize());
  JB_CHECK(mincore(mapped, file_bytes, pages.data()) == 0);
  munmap(mapped, file_bytes);
  return getpagesize() * std::ranges::count_if(pages, [](unsigned char page) { return page & 1U; });
}

// One file of a runtime, and buffers to and from it.
struct Spill {
  Spill(const Folder& folder, SpillIo way, EngineKind engine = EngineKind::kAuto)
      : runtime({.spill_folders = {folder}, .memory_bytes = 2 * kBytes, .engine = engine}),
        space(runtime.open_space(Role::kSpill, SpillLayout::kFiles, way)),
        file(std::in_place, space) {
    runtime.set_throttle([this](const Request& request) { fd = request.fd; });
    std::iota(source.as<uint64_t>().begin(), source.as<uint64_t>().end(), 1);
  }

  void transfer(Op op, uint64_t offset) {
    Ticket ticket;
    file->transfer(runtime.queue(), op, offset, (op == Op::kRead ? copy : source).bytes(), ticket);
    runtime.queue().wait(ticket);
  }

  void append() {
    file->extend(kBytes);
    transfer(Op::kWrite, file->size_bytes() - kBytes);
  }

  Runtime runtime;
  Space& space;
  std::optional<File> file;
  Buffer source = runtime.memory().allocate(kBytes);
  Buffer copy = runtime.memory().allocate(kBytes);
  int fd = -1;
};

class ThroughThePageCache : public ::testing::TestWithParam<SpillIo> {
 protected:
  void SetUp() override {
    if (!is_available(GetParam())) GTEST_SKIP() << "no RWF_DONTCACHE here";
  }

  Scratch scratch_;
};

TEST_P(ThroughThePageCache, DataComesBackAcrossTheWindowsOfAMappingOnEitherEngine) {
  constexpr uint64_t kOffset = 61 * kMiB + kAlignment;
  for (const EngineKind engine : {EngineKind::kAuto, EngineKind::kSync}) {
    Spill spill(scratch_.folder(), GetParam(), engine);
    spill.file->extend(kOffset);
    spill.append();
    ASSERT_EQ(fdatasync(spill.fd), 0);
    posix_fadvise(spill.fd, 0, 0, POSIX_FADV_DONTNEED);
    spill.transfer(Op::kRead, kOffset);
    EXPECT_TRUE(std::ranges::equal(spill.copy.bytes(), spill.source.bytes()));
    const Traffic total = spill.runtime.ledger().finish().total;
    EXPECT_EQ(total.spill_write_bytes, kBytes);
    EXPECT_EQ(total.spill_read_bytes, kBytes);
    EXPECT_EQ(total.by_address.total(), 0);
  }
}

TEST_P(ThroughThePageCache, WrittenPagesStayUnlessUncachedAndCanAllBeDropped) {
  if (scratch_.folder().in_memory()) GTEST_SKIP() << "the folder is in memory";
  Spill spill(scratch_.folder(), GetParam());
  spill.append();
  ASSERT_EQ(fdatasync(spill.fd), 0);
  if (GetParam() == SpillIo::kUncached) {
    EXPECT_LT(cached_bytes(spill.fd, kBytes), kBytes / 2);
  } else {
    EXPECT_GT(cached_bytes(spill.fd, kBytes), kBytes / 2);
  }
  spill.transfer(Op::kRead, 0);
  posix_fadvise(spill.fd, 0, 0, POSIX_FADV_DONTNEED);  // which would leave mapped ones
  EXPECT_LT(cached_bytes(spill.fd, kBytes), kBytes / 8);
}

TEST_P(ThroughThePageCache, AFileThatIsDoneWithIsEmptiedAndUsedAgain) {
  Spill spill(scratch_.folder(), GetParam());
  spill.append();
  const int first_fd = spill.fd;
  spill.file.emplace(spill.space);
  EXPECT_EQ(lseek(first_fd, 0, SEEK_END), 0);
  spill.append();
  spill.transfer(Op::kRead, 0);
  EXPECT_EQ(spill.fd, first_fd);
  EXPECT_EQ(spill.space.allocated_bytes(), kBytes);
  EXPECT_TRUE(std::ranges::equal(spill.copy.bytes(), spill.source.bytes()));
}

// Without its blocks, the file is as on a filesystem that cannot allocate ahead.
TEST_P(ThroughThePageCache, AFullDiskIsNamedAlsoWhereNothingWasAllocated) {
  const LoopFilesystem disk("ext4", 32 * kMiB);
  if (!disk.problem().empty()) GTEST_SKIP() << disk.problem();
  const Folder folder(disk.path());
  if (why_unavailable(GetParam(), folder)) GTEST_SKIP() << "no RWF_DONTCACHE on ext4 here";
  Spill spill(folder, GetParam());
  spill.append();
  EXPECT_THAT([&] { File(spill.space).extend(64 * kMiB); },
              ThrowsMessage<IoError>(HasSubstr("No space left")));
  ASSERT_EQ(ftruncate(spill.fd, 0) + ftruncate(spill.fd, kBytes), 0);
  syncfs(spill.fd);
  std::ofstream(disk.path() / "filler") << std::string(32 * kMiB, 'x');
  EXPECT_THAT([&] { spill.transfer(Op::kWrite, 0); },
              ThrowsMessage<IoError>(AllOf(HasSubstr("cannot write"), HasSubstr("No space left"))));
}

INSTANTIATE_TEST_SUITE_P(Ways, ThroughThePageCache,
                         ::testing::Values(SpillIo::kBuffered, SpillIo::kMmap, SpillIo::kUncached));

TEST(UncachedSpill, IsRefusedWithTheReasonWhereTheFilesystemLacksIt) {
  const Scratch scratch;
  if (mount("none", scratch.path().c_str(), "ramfs", 0, nullptr) != 0) GTEST_SKIP() << "needs root";
  EXPECT_THAT(
      [&] { Space({scratch.folder()}, Role::kSpill, SpillLayout::kFiles, SpillIo::kUncached); },
      ThrowsMessage<UsageError>(HasSubstr("RWF_DONTCACHE")));
  umount(scratch.path().c_str());
}

TEST(MappedSpillDeathTest, LeavesOtherBusErrorsFatal) {
  const Scratch scratch;
  Spill spill(scratch.folder(), SpillIo::kMmap);
  spill.append();
  EXPECT_DEATH(raise(SIGBUS), "");
}

}  // namespace
}  // namespace joinbench::io::testing
