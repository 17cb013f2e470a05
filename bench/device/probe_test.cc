// What needs a real file. tools/spindle/probe_test.cc has the probe itself, on models of drives.
#include <thread>

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include "bench/device/figures.h"
#include "bench/device/probe_file.h"
#include "bench/device/profile_json.h"
#include "bench/device/profile_text.h"
#include "bench/device/sampling.h"
#include "bench/device/soak.h"
#include "bench/testing/process.h"
#include "io/error.h"
#include "io/testing/scratch.h"

namespace joinbench::bench {
namespace {

TEST(ProbeSamples, AreSpoiltByTheTimeThatOthersTookAndNotByTheirBytes) {
  // A tenth of a second of random 4 KiB reads.
  const auto slice = [](size_t depth, uint64_t requests, uint64_t foreign_requests) {
    return Slice{.point = {{io::Pattern::kRandom, Operation::kRead, 4096, depth}, requests * 10.0},
                 .bytes = requests * 4096,
                 .seconds = 0.1,
                 .foreign = ForeignTraffic{.read_bytes = foreign_requests * 4096}};
  };
  const Samples disk(200e6, 6e-3);
  EXPECT_TRUE(disk.is_spoilt(slice(1, 8, 8)));
  EXPECT_FALSE(disk.is_spoilt(slice(1, 16, 1)));
  const Samples volume(131e6, 0.6e-3);
  EXPECT_TRUE(volume.is_spoilt(slice(32, 150, 150)));
  const Samples nvme(5e9, 80e-6);
  EXPECT_FALSE(nvme.is_spoilt(slice(1, 1200, 1200)));
  EXPECT_TRUE(nvme.is_spoilt(slice(1, 50, 100'000)));
}

TEST(SteadyRate, IsNotReachedWhileTheRateDrifts) {
  // Five rounds of two seconds, whose range is within 20% in both cases.
  const auto rate = [](double loss_each_round) {
    std::vector<Reading> readings(1);
    for (int round = 0; round < 5; ++round) {
      const double bytes = 2e9 * (1 - loss_each_round * round);
      readings.push_back({readings.back().seconds + 2, readings.back().written_bytes + bytes});
    }
    return steady_rate(readings);
  };
  EXPECT_NEAR(rate(0.02).value(), 0.96e9, 1);
  EXPECT_FALSE(rate(0.03));
}

TEST(ProbeFigures, TakeNoFlashForAnArmBecauseOthersHeldUpSomeReads) {
  const auto is_seek_bound = [](double median_seconds) {
    using namespace loads;
    const Percentiles latency{median_seconds, 0.03, 0.05};
    const std::vector<Point> points = {{kRandomRead, 200, latency}, {kDeepRandomRead, 400},
                                       {kSequentialRead, 2000},     {kSmallSequentialRead, 20'000},
                                       {kRandomWrite, 200},         {kSequentialWrite, 1000}};
    return figures_from(points, /*has_depth=*/true, /*is_disturbed=*/true).seek_bound;
  };
  EXPECT_FALSE(is_seek_bound(62e-6));
  EXPECT_TRUE(is_seek_bound(5e-3));
}

class ProbeFiles : public ::testing::Test {
 protected:
  nlohmann::json file_of(const Profile& profile) const {
    return nlohmann::json::parse(probe_file_text(target_, profile));
  }

  SavedProfile saved_as(const nlohmann::json& file) const {
    write_file(scratch_.path() / "probe.json", file.dump());
    return read_profile(scratch_.path() / "probe.json");
  }

  io::testing::Scratch scratch_;
  Target target_ = open_target(scratch_.path(), {.allow_cached = true});
};

TEST_F(ProbeFiles, KeepWhatIsKnownAndLeaveOutTheRest) {
  Profile profile{.disturbed = true, .warnings = {"Other I/O"}};
  profile.device.cache_bytes = 0;
  profile.device.max_requests_per_second = 3000;
  const Load load{io::Pattern::kSequential, Operation::kRead, 4096, 1, 0, uint64_t{1} << 33, 8};
  profile.points.push_back({.load = load, .requests_per_second = 10, .slices = 3});
  const nlohmann::json file = file_of(profile);
  EXPECT_FALSE(file["device_profile"].contains("max_bytes_per_second"));
  EXPECT_EQ(file["warnings"].back(), "Other I/O");

  const SavedProfile saved = saved_as(file);
  EXPECT_TRUE(saved.is_of(target_)) << "though its keys are now sorted";
  EXPECT_EQ(saved.profile.device.cache_bytes, 0);
  EXPECT_EQ(saved.profile.device.max_requests_per_second, 3000);
  EXPECT_EQ(saved.profile.device.max_bytes_per_second, std::nullopt);
  EXPECT_EQ(saved.profile.disturbed, true);
  EXPECT_EQ(saved.profile.warnings, profile.warnings);
  EXPECT_EQ(saved.profile.points.at(0).load, load);
  EXPECT_EQ(saved.profile.points.at(0).slices, 3);
}

TEST_F(ProbeFiles, AndScreensConcludeNothingFromADisturbedProbe) {
  for (const bool disturbed : {false, true}) {
    const Profile profile{.device = {.seek_bound = true}, .disturbed = disturbed};
    EXPECT_NE(file_of(profile).contains("for_a_database"), disturbed);
    const std::string text = profile_text(target_, profile);
    for (const char* conclusion : {"Seeks bound", "For a database"}) {
      EXPECT_EQ(text.find(conclusion) == std::string::npos, disturbed) << text;
    }
  }
}

TEST_F(ProbeFiles, WithoutTheNewerFiguresLoadAndWithImpossibleOnesDoNot) {
  nlohmann::json file = file_of(Profile());
  const Profile old = saved_as(file).profile;
  EXPECT_EQ(old.device.cache_bytes, std::nullopt);
  EXPECT_EQ(old.disturbed, std::nullopt);

  file["device_profile"]["mixed_bytes_per_second"] = 0;
  EXPECT_THAT([&] { saved_as(file); }, ::testing::ThrowsMessage<io::UsageError>(
                                           ::testing::HasSubstr("mixed_bytes_per_second")));
}

TEST_F(ProbeFiles, CarryASlowdownWhichAnOlderOneHasAsItsWriteCache) {
  Profile profile{.soaking = Soaking{0, 9000, 500, 80, 4000}};
  const io::Slowdown older = saved_as(file_of(profile)).profile.device.slowdown.value();
  EXPECT_EQ(older.burst_bytes, 4000);
  EXPECT_EQ(older.write_bytes_per_second, 80);

  profile.device.slowdown = {.scattered_write_bytes_per_second = 80};
  const io::Slowdown shingled = saved_as(file_of(profile)).profile.device.slowdown.value();
  EXPECT_EQ(shingled.burst_bytes, 0);
  EXPECT_EQ(shingled.write_bytes_per_second, std::nullopt);
  EXPECT_EQ(shingled.scattered_write_bytes_per_second, 80);

  profile.device.slowdown = io::Slowdown();
  EXPECT_THROW(saved_as(file_of(profile)), io::UsageError);
}

TEST_F(ProbeFiles, AreWrittenInTheBackgroundUpToTheSoaksLimit) {
  Soak soak(target_, 24 * io::kMiB + 1);
  while (!soak.exhausted()) {
    soak.start();
    std::this_thread::yield();
    soak.stop();
  }
  soak.start();
  soak.stop();
  EXPECT_EQ(soak.written_bytes(), 24 * io::kMiB);
}

TEST_F(ProbeFiles, WitnessAnotherProcessOnTheirDevice) {
  ProbeFile file(target_, 4 * io::kMiB);
  file.take_foreign_traffic();
  if (!file.take_foreign_traffic()) GTEST_SKIP() << "this device has no counters";
  // A child's I/O counts as its parent's once it has been waited for, so this one is not.
  const std::filesystem::path done = scratch_.path() / "done";
  const Process neighbour(
      {.arguments = {"-c",
                     "head -c 8M /dev/urandom >other && sync other && touch done && exec sleep 60"},
       .folder = scratch_.path(),
       .program = "sh"});
  ASSERT_TRUE(neighbour.wait_until([&] { return exists(done); }));
  EXPECT_GE(file.take_foreign_traffic()->write_bytes, 8 * io::kMiB);
}

}  // namespace
}  // namespace joinbench::bench
