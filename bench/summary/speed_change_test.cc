#include "bench/summary/speed_change.h"

#include <cmath>
#include <random>

#include <gtest/gtest.h>

namespace joinbench::bench {
namespace {

// One every two seconds and every gigabyte.
template <typename Rate>
std::vector<Reading> readings_of(size_t count, Rate rate) {
  std::vector<Reading> readings;
  for (size_t i = 0; i < count; ++i) {
    readings.push_back({2.0 * i, 1e9 * i, rate(i), 5e8});
  }
  return readings;
}

TEST(SpeedChange, FindsEveryFallByAThirdWhereverItComes) {
  std::mt19937_64 random(1);
  std::lognormal_distribution<double> noise(0, 0.03);
  for (const double factor : {1.5, 2.0, 7.0, 50.0}) {
    for (const size_t fall : {3, 10, 56}) {
      const auto rate = [&](size_t i) { return 5e8 * noise(random) / (i < fall ? 1 : factor); };
      const std::optional<SpeedChange> change = find_speed_change(readings_of(60, rate));
      ASSERT_TRUE(change) << factor << " at " << fall;
      EXPECT_EQ(change->written_bytes, (fall - 0.5) * 1e9);
      EXPECT_NEAR(change->fast.write_bytes_per_second / change->slow.write_bytes_per_second, factor,
                  0.1 * factor);
    }
  }
}

TEST(SpeedChange, IsNotFoundInDriftStallsOrANeighboursBurst) {
  for (int seed = 0; seed < 200; ++seed) {
    std::mt19937_64 random(seed);
    std::lognormal_distribution<double> noise(0, 0.06);
    const auto rate = [&](size_t i) {
      const double drift = 1 + 0.125 * std::sin(seed + i / 10.0);
      const bool disturbed = i == 7 || (i >= 30 && i < 36);
      return 1e9 * drift * noise(random) / (disturbed ? 3 : 1);
    };
    EXPECT_FALSE(find_speed_change(readings_of(60, rate))) << seed;
  }
}

TEST(SpeedChange, AsksForMoreReadingsUntilAFallHasLasted) {
  const auto rate = [](size_t i) { return i < 5 ? 5e8 : 1e8; };
  EXPECT_FALSE(is_changing(readings_of(5, rate)));
  EXPECT_TRUE(is_changing(readings_of(6, rate)));
  EXPECT_TRUE(is_changing(readings_of(7, rate)));
  EXPECT_FALSE(is_changing(readings_of(8, rate)));
}

TEST(SpeedChange, DoesNotDateAFallFromAStallJustBeforeIt) {
  const auto rate = [](size_t i) { return i == 5 || i >= 8 ? 1e8 : 5e8; };
  const SpeedChange change = find_speed_change(readings_of(20, rate)).value();
  EXPECT_EQ(change.written_bytes, 7.5e9);
  EXPECT_FALSE(change.is_slow[6]);
}

TEST(SpeedChange, HoldsNoSoaksReadingAgainstTheGauges) {
  const auto is_soaks = [](size_t i) { return i >= 3 && i < 20; };
  const auto with_soak = [&](double last_rate) {
    std::vector<Reading> readings =
        readings_of(30, [&](size_t i) { return is_soaks(i) ? 2e9 : (i < 3 ? 5e8 : last_rate); });
    for (size_t i = 0; i < readings.size(); ++i) {
      readings[i].gauge_bytes = is_soaks(i) ? 0 : 8 << 20;
    }
    return find_speed_change(readings);
  };
  EXPECT_FALSE(with_soak(5e8));
  std::vector<bool> is_slow(20, false);
  is_slow.resize(30, true);
  EXPECT_EQ(with_soak(1e8).value().is_slow, is_slow);
}

TEST(SpeedChange, GivesEachJoinTheStateOfTheReadingsAroundIt) {
  // It falls, drains a little once, and has recovered after a night's rest.
  const auto rate = [](size_t i) { return i < 4 || i == 10 || i >= 25 ? 5e8 : 1e8; };
  bench::Run run;
  run.readings = readings_of(30, rate);
  std::vector<Repetition>& joins = run.cases.emplace_back().repetitions;
  for (const double before : {3, 4, 5, 10, 11, 25, 26, 30}) {
    joins.push_back({.readings_before = before});
  }
  assign_states(run);
  std::string letters;
  for (const Repetition& join : joins) {
    letters += state_name(join.state())[0];
  }
  EXPECT_EQ(letters, "bmsssmbb");
  EXPECT_EQ(run.state, DeviceState::kBurst);
}

}  // namespace
}  // namespace joinbench::bench
