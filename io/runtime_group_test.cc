#include "io/runtime_group.h"

#include <array>
#include <cerrno>

#include <gtest/gtest.h>

#include "io/error.h"
#include "io/file.h"
#include "io/testing/scratch.h"

namespace joinbench::io::testing {
namespace {

class Group : public ::testing::Test {
 protected:
  static constexpr uint64_t kFileBytes = 4 * kMiB;

  Group() {
    for (File& file : files_) {
      const Buffer buffer = group_[0].memory().allocate(kFileBytes);
      std::ranges::fill(buffer.bytes(), std::byte{1});
      Ticket ticket;
      file.append(group_[0].queue(), buffer.bytes(), ticket);
      group_[0].queue().wait(ticket);
    }
    for (Runtime& runtime : group_) {
      runtime.start();
    }
  }

  void read_page(size_t member, uint64_t page) {
    const Buffer buffer = group_[member].memory().allocate(kAlignment);
    Ticket ticket;
    files_[member].read(group_[member].queue(), page * kAlignment, buffer.bytes(), ticket);
    group_[member].queue().wait(ticket);
  }

  Scratch scratch_;
  RuntimeGroup group_{std::vector(2, scratch_.config(2 * kFileBytes, 2))};
  Space space_{{scratch_.folder()}, Role::kTable};
  std::array<File, 2> files_ = {File(space_), File(space_)};
};

TEST_F(Group, TwoScansThatTakeTurnsAreRandomToTheDevice) {
  constexpr uint64_t kPages = 50;
  for (uint64_t page = 0; page < kPages; ++page) {
    read_page(0, page);
    read_page(1, page);
  }
  const Traffic total = group_.finish(1, 1).total;
  EXPECT_EQ(total.read_bytes, 2 * kPages * kAlignment);
  EXPECT_EQ(total.by_file.sequential, 2 * (kPages - 1));
  if (!total.all_placed()) GTEST_SKIP() << "this filesystem tells no addresses";
  EXPECT_EQ(total.by_address.sequential, 0);
  EXPECT_GE(total.by_address.random, kPages);
}

// Without the stop, the reader would run into the test's time limit.
TEST_F(Group, TheThreadsOfOneMemberStopWhenAnotherFails) {
  const auto work = [&](size_t member) {
    if (member == 1) throw IoError("the first failure", EIO);
    for (;;) {
      read_page(member, 0);
    }
  };
  EXPECT_THROW(group_.run(work), IoError);
}

}  // namespace
}  // namespace joinbench::io::testing
