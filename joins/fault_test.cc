// Every request of a small spilling join fails in turn, for every algorithm. The outcome must be
// the right answer or a clean error, with nothing left in flight and every buffer given back.
#include <unistd.h>

#include <atomic>
#include <cerrno>

#include <gtest/gtest.h>

#include "io/error.h"
#include "joins/testing/rig.h"

namespace joinbench::joins::testing {
namespace {

constexpr int kFlippedBit = 0;

// Returns the number of faults that struck.
uint64_t fail_each_request(Rig& rig, const Algorithm& algorithm, size_t threads, uint64_t stride) {
  SCOPED_TRACE(algorithm.name);
  const Resources resources{minimum_memory_bytes(algorithm, rig.spec(), threads), threads};
  const Outcome clean = rig.run(algorithm, resources);
  EXPECT_EQ(clean.difference, "");
  if (algorithm.family == "sort" || algorithm.family == "hash") {
    EXPECT_GT(clean.account.total.spill_write_bytes, 0);
  }
  const uint64_t requests = rig.disk().requests();
  uint64_t struck = 0;
  for (uint64_t request = 0; request < requests; request += stride) {
    for (const int code : {request % 2 == 0 ? EIO : ENOSPC, kFlippedBit}) {
      try {
        // A fault can go unseen only in data that is never used, such as a prefetch.
        EXPECT_EQ(rig.run(algorithm, resources, {{request, code}}).difference, "") << request;
      } catch (const io::IoError& error) {
        EXPECT_EQ(error.code(), code == kFlippedBit ? EIO : code) << error.what();
      }
      EXPECT_EQ(rig.disk().in_flight(), 0);
      struck += rig.disk().fault_struck() ? 1 : 0;
    }
  }
  return struck;
}

// Wide rows spill with few of them.
RigSettings small_spilling_join(size_t threads) {
  return {.left = {170 * threads, 200 * threads, 0, 0, 1000},
          .right = {180 * threads, 200 * threads, 0, 0, 1000},
          .hiccup_rate = 0.02};
}

class Faults : public ::testing::TestWithParam<const Algorithm*> {};

TEST_P(Faults, EndInTheRightAnswerOrACleanError) {
  RigSettings settings = small_spilling_join(1);
  if (GetParam()->name == "nested-loop") settings.left.rows = 12;
  Rig rig(settings);
  rig.spec().kind = Kind::kLeft;
  const uint64_t struck = fail_each_request(rig, *GetParam(), 1, 1);
  EXPECT_GT(struck, 20);
  RecordProperty("faults", static_cast<int>(struck));
}

INSTANTIATE_TEST_SUITE_P(Algorithms, Faults, ::testing::ValuesIn(algorithms()),
                         [](const auto& instance) {
                           std::string name = instance.param->name;
                           std::replace(name.begin(), name.end(), '-', '_');
                           return name;
                         });

TEST(FaultsInCompressedSpill, EndInTheRightAnswerOrACleanError) {
  RigSettings settings = small_spilling_join(6);
  settings.left.compressible = settings.right.compressible = true;
  Rig rig(settings);
  rig.spec().kind = Kind::kLeft;
  uint64_t struck = 0;
  for (const Compression compression : {Compression::kLz4, Compression::kZstd}) {
    rig.spec().options.compression = compression;
    for (const char* name : {"dynamic-hash", "jm2", "heap-filter-alternating"}) {
      struck += fail_each_request(rig, find_algorithm(name), 1, 17);
    }
  }
  EXPECT_GT(struck, 100);
}

// A file that has lost its contents is to a mapping what a failed read is: a SIGBUS. Returns the
// number of joins that ended in an error.
uint64_t lose_a_file_at_each_request(Rig& rig, const Algorithm& algorithm, size_t threads) {
  const Resources resources{minimum_memory_bytes(algorithm, rig.spec(), threads), threads};
  uint64_t errors = 0;
  std::atomic<uint64_t> requests = 1;
  for (uint64_t fatal = 0; fatal < requests; fatal += 1 + fatal / 3) {
    requests = 0;
    rig.throttle() = [&](const io::Request& request) {
      if (requests++ == fatal) JB_CHECK(ftruncate(request.fd, 0) == 0);
    };
    try {
      EXPECT_EQ(rig.run(algorithm, resources).difference, "") << fatal;
    } catch (const io::IoError& error) {
      EXPECT_EQ(error.code(), EIO) << error.what();
      ++errors;
      requests = std::max<uint64_t>(requests, 2 * fatal + 2);  // it did not get to the end
    }
  }
  rig.throttle() = {};
  return errors;
}

class FaultsInThePageCache : public ::testing::TestWithParam<io::SpillIo> {};

TEST_P(FaultsInThePageCache, EndInTheRightAnswerOrACleanErrorOnAnyThreads) {
  if (!io::testing::is_available(GetParam())) GTEST_SKIP() << "no RWF_DONTCACHE here";
  for (const size_t threads : {1, 2}) {
    Rig rig(small_spilling_join(threads));
    rig.spec().kind = Kind::kLeft;
    rig.spec().options.spill_io = GetParam();
    for (const char* name : {"dynamic-hash", "jm2", "hybrid-hash-vm"}) {
      EXPECT_GT(fail_each_request(rig, find_algorithm(name), threads, 37), 0);
      EXPECT_GT(lose_a_file_at_each_request(rig, find_algorithm(name), threads), 3) << name;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Ways, FaultsInThePageCache,
                         ::testing::Values(io::SpillIo::kBuffered, io::SpillIo::kMmap,
                                           io::SpillIo::kUncached),
                         [](const auto& instance) {
                           return find_option("spill_io").get({.spill_io = instance.param});
                         });

TEST(FaultsOnThreads, StopEveryThread) {
  Rig rig(small_spilling_join(2));
  rig.spec().kind = Kind::kFull;
  rig.spec().options.parallel_form = ParallelForm::kPartitioned;
  uint64_t struck = 0;
  for (const char* name : {"dynamic-hash", "grace-hash", "sort-merge", "heap-filter"}) {
    struck += fail_each_request(rig, find_algorithm(name), 2, 61);
  }
  rig.spec().device = kSeekingDisk;
  struck += fail_each_request(rig, find_algorithm("dynamic-hash"), 2, 7);
  rig.spec().options.parallel_form = ParallelForm::kReplicated;
  rig.spec().options.output = OutputMode::kDevice;
  rig.spec().options.materialization = Materialization::kLate;
  struck += fail_each_request(rig, find_algorithm("heap-filter"), 2, 61);
  EXPECT_GT(struck, 20);
  RecordProperty("faults", static_cast<int>(struck));
}

}  // namespace
}  // namespace joinbench::joins::testing
