// The rule and the schedule together, on simulated devices whose true times are known.
#include "bench/run/schedule.h"

#include <cmath>
#include <map>
#include <random>

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "bench/summary/comparison.h"

namespace joinbench::bench {
namespace {

using Kind = Verdict::Kind;

// Of the logarithm of a time.
struct Weather {
  double noise;             // the scale of Student's t with three degrees of freedom
  double drift = 0;         // the step, at each join, of a random walk that all cases feel
  double stall_chance = 0;  // of taking up to three times as long
  double spread = 1;        // one case's noise may be this many times another's
};

constexpr Weather kSteadyDisk{.noise = 0.012, .drift = 0.002};  // 2% in all
constexpr Weather kBusyHost{.noise = 0.05, .drift = 0.03, .stall_chance = 0.03};
constexpr Weather kUnequal{.noise = 0.1, .drift = 0.005, .spread = 10};
// Many joins are stalled, so that a few in a row can look like a steady, slower case.
constexpr Weather kOverloaded{.noise = 0.03, .drift = 0.01, .stall_chance = 0.4};

// A suite in which every setting has contenders with these true times.
class Simulation {
 public:
  Simulation(size_t settings, std::vector<double> true_seconds, const std::string& more_keys = "")
      : true_seconds_(std::move(true_seconds)) {
    const std::vector<std::string> names = {"jm1", "jm2", "zigzag", "grace-hash"};
    std::string yaml = "left: {rows: 9}\nright: {rows: 9}\nalgorithms:\n";
    for (size_t i = 0; i < true_seconds_.size(); ++i) {
      yaml += fmt::format("  - {}\n", names.at(i));
      contenders_[names[i]] = i;
    }
    yaml += "memory:\n";
    for (size_t setting = 1; setting <= settings; ++setting) {
      yaml += fmt::format("  - {}MiB\n", setting);
    }
    workload_ = workloads::parse_workload(yaml + more_keys, "simulation");
  }

  void run(const Weather& weather, double budget_seconds, uint64_t seed) {
    workload_.seed = seed;
    random_.seed(seed);
    run_ = {};
    cases_ = enter_cases(workload_, "", run_);
    run_.budget_seconds = budget_seconds;
    scales_.clear();
    Schedule schedule(run_, cases_);
    for (bool ran = true; ran;) {
      ran = false;
      for (size_t group = 0; group < groups_of(cases_).size(); ++group) {
        ran |= visit(schedule, group, weather);
      }
    }
    decide_all();
  }

  size_t count(Kind kind) const {
    return std::count_if(verdicts_.begin(), verdicts_.end(),
                         [&](const Verdict& verdict) { return verdict.kind == kind; });
  }

  size_t wins_of(size_t contender) const {
    return std::count_if(verdicts_.begin(), verdicts_.end(), [&](const Verdict& verdict) {
      return verdict.kind == Kind::kWinner && verdict.leaders.front() == contender;
    });
  }

  size_t losses_of(size_t contender) const {
    return std::ranges::count_if(verdicts_,
                                 [&](const auto& each) { return !each.is_led_by(contender); });
  }

  // Over the settings.
  double mean_rounds(size_t contender) const {
    double rounds = 0;
    for (const ScheduledCase& each : cases_) {
      if (contender_of(each) == contender) rounds += each.repetitions();
    }
    return rounds / verdicts_.size();
  }

  size_t rounds_of_last_case() const { return cases_.back().repetitions(); }

  const bench::Run& result() const { return run_; }

 private:
  size_t contender_of(const ScheduledCase& each) const {
    return contenders_.at(each.spec->algorithm->name);
  }

  bool visit(Schedule& schedule, size_t group, const Weather& weather) {
    const size_t first_round = schedule.arrive(group) + 1;
    for (size_t round = first_round;; ++round) {
      const std::vector<ScheduledJoin> joins = schedule.next_round(round, /*shuffle=*/false);
      if (joins.empty()) return round > first_round;
      for (const ScheduledJoin& join : joins) {
        const double seconds = draw(*join.of, weather);
        schedule.book(join, seconds);
        Case& result = *join.of->result;
        const double limit_seconds = join.of->spec->time_limit_seconds;
        const bool ends = seconds < limit_seconds;
        (ends ? result.repetitions : result.time_outs)
            .push_back({.seconds = ends ? seconds : limit_seconds,
                        .group = group,
                        .round = round,
                        .has_ended = ends});
        if (!ends) result.time_limit_seconds = limit_seconds;
        result.status = result.repetitions.empty() ? Case::Status::kTimedOut : Case::Status::kTimed;
      }
    }
  }

  double draw(const ScheduledCase& each, const Weather& weather) {
    constexpr double kDriftKept = 0.99;
    std::uniform_real_distribution<double> uniform;
    const double scale =
        scales_.try_emplace(&each, std::pow(weather.spread, -uniform(random_))).first->second;
    drift_ = kDriftKept * drift_ + weather.drift * std::normal_distribution<double>()(random_);
    const double noise = weather.noise * scale * std::student_t_distribution<double>(3)(random_);
    const double stall = uniform(random_) < weather.stall_chance ? 1 + 2 * uniform(random_) : 1;
    return true_seconds_[contender_of(each)] * std::exp(drift_ + noise) * stall;
  }

  void decide_all() {
    verdicts_.clear();
    const Comparison comparison = compare_runs({&run_});
    for (const Setting& setting : comparison.experiments.at(0).settings) {
      verdicts_.push_back(setting.races[0].verdict);
    }
  }

  std::vector<double> true_seconds_;
  std::map<std::string, size_t> contenders_;
  workloads::Workload workload_;
  bench::Run run_;
  std::vector<ScheduledCase> cases_;
  std::mt19937_64 random_;
  std::map<const ScheduledCase*, double> scales_;
  double drift_ = 0;
  std::vector<Verdict> verdicts_;
};

// Of 600 settings, each with about the rounds that `quick`'s budget buys.
double share_of(Kind kind, const std::vector<double>& true_seconds, const Weather& weather,
                const std::string& more_keys = "") {
  Simulation simulation(2, true_seconds, more_keys);
  size_t found = 0;
  for (int seed = 0; seed < 300; ++seed) {
    simulation.run(weather, 2 * 45, seed);
    found += simulation.count(kind);
  }
  return found / 600.0;
}

TEST(Schedule, NamesAFalseWinnerInUnderOneSettingOfSixty) {
  for (const Weather& weather : {kSteadyDisk, kBusyHost, kUnequal}) {
    EXPECT_LE(share_of(Kind::kWinner, {1, 1}, weather), 1.0 / 60) << weather.noise;
  }
}

TEST(Schedule, KeepsToTheRulesBoundWhereStallsAreCommon) {
  EXPECT_LE(share_of(Kind::kWinner, {1, 1}, kOverloaded), 1.0 / 15);
}

TEST(Schedule, GivesNoWinToARivalWhoseTwinMetATightLimit) {
  const Weather shaky{.noise = 0.05, .stall_chance = 0.15};
  EXPECT_LE(share_of(Kind::kWinner, {1, 1}, shaky, "time_limit: 1.35s\n"), 1.0 / 30);
}

TEST(Schedule, StopsACaseAtItsFirstTimeOutOnlyIfARivalIsFarAhead) {
  Simulation simulation(1, {1, 9, 60}, "time_limit: 10s\n");
  simulation.run(kSteadyDisk, 60, 1);
  EXPECT_EQ(simulation.mean_rounds(2), 1);
  EXPECT_EQ(simulation.wins_of(0), 1U);
  Simulation close(1, {9, 60}, "time_limit: 10s\n");
  close.run(kSteadyDisk, 60, 1);
  EXPECT_EQ(close.mean_rounds(1), 2);
}

TEST(Schedule, CallsADifferenceOfSixPercentLevelInUnderOneSettingOfSixty) {
  for (const Weather& weather : {kSteadyDisk, kUnequal}) {
    EXPECT_LE(share_of(Kind::kLevel, {1, 1.06}, weather), 1.0 / 60);
  }
}

TEST(Schedule, PutsOutTheLoserBeforeItSpendsOnTheCloseRace) {
  Simulation simulation(20, {1, 1.02, 1.24});
  simulation.run({.noise = 0.03}, 20 * 15, 1);
  EXPECT_GE(simulation.losses_of(2), 18U);
}

TEST(Schedule, FindsTenPercentOnABusyHost) {
  Simulation simulation(60, {0.022, 0.02});
  simulation.run(kBusyHost, 150, 1);
  EXPECT_GE(simulation.wins_of(1), 48U);
  EXPECT_EQ(simulation.wins_of(0), 0U);
}

TEST(Schedule, NamesClearWinnersOnASteadyDiskInAFewRoundsAndDropsTheHopeless) {
  Simulation simulation(20, {20, 24, 30, 60});
  simulation.run(kSteadyDisk, 3600, 1);
  EXPECT_EQ(simulation.wins_of(0), 20U);
  EXPECT_LE(simulation.mean_rounds(1), 5);
  EXPECT_LT(simulation.mean_rounds(3), 2.5);
}

TEST(Schedule, SpendsItsRoundsOnTheCloseRaceUntilItIsLevel) {
  Simulation simulation(10, {1, 1, 2});
  simulation.run(kSteadyDisk, 3600, 1);
  EXPECT_EQ(simulation.count(Kind::kLevel), 10U);
  EXPECT_GT(simulation.mean_rounds(1), 5);
  EXPECT_LE(simulation.mean_rounds(2), 3);
}

TEST(Schedule, KeepsToItsBudgetAndSharesItAmongGroups) {
  Simulation simulation(1, {1, 1}, "seed: [1, 2, 3, 4]\n");
  simulation.run({.noise = 0.05}, 0, 1);
  EXPECT_EQ(simulation.mean_rounds(0), 3);
  simulation.run({.noise = 0.05}, 80, 1);
  EXPECT_EQ(simulation.count(Kind::kUndecided), 4U);
  EXPECT_NEAR(simulation.result().spent_seconds, 79, 2);
  EXPECT_NEAR(simulation.mean_rounds(0), 13, 1);
}

TEST(Schedule, LetsNoEarlyRaceTakeTheLastGroupsFourthRound) {
  Simulation simulation(1, {10, 10}, "seed: [1, 2]\n");
  simulation.run({.noise = 0.02}, 50, 1);
  EXPECT_EQ(simulation.rounds_of_last_case(), 4U);
}

TEST(Schedule, RunsFixedRepetitionsWhateverTheyShow) {
  Simulation simulation(1, {1, 1, 9}, "repetitions: 4\n");
  simulation.run(kBusyHost, 3600, 1);
  EXPECT_EQ(simulation.mean_rounds(0), 4);
  EXPECT_EQ(simulation.mean_rounds(2), 4);
}

}  // namespace
}  // namespace joinbench::bench
