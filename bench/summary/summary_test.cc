// What must be true of every summary: of seeded random results, and of all the committed ones.
#include "bench/summary/summary.h"

#include <cmath>
#include <map>
#include <random>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "bench/output/format.h"
#include "bench/results/files.h"
#include "bench/testing/result_files.h"
#include "bench/views/comparison_text.h"
#include "bench/views/conclusion.h"
#include "bench/views/exports.h"

namespace joinbench::bench {
namespace {

using ::testing::HasSubstr;

// The rule aside: in the rounds that both ran, or else by their medians, is it the slower?
bool is_plainly_slower(const Case& a, const Case& b) {
  std::vector<double> ratios;
  for (const Repetition* own : a.counted()) {
    for (const Repetition* other : b.counted()) {
      if (own->round && own->round == other->round && own->group == other->group) {
        ratios.push_back(own->seconds / other->seconds);
      }
    }
  }
  return ratios.size() < 2 ? a.median_seconds() > b.median_seconds() : median(ratios) > 1;
}

size_t position_of_contender(const Contest& contest, const Contender& contender) {
  const std::vector<Contender>& all = contest.experiment->contenders;
  return std::ranges::find(all, contender) - all.begin();
}

void expect_true_advice(const Recommendation& advice) {
  for (const Contest& contest : advice.contests) {
    const Verdict& verdict = contest.race.verdict;
    for (const Contender& each : advice.contenders) {
      EXPECT_TRUE(verdict.is_led_by(position_of_contender(contest, each))) << each.name();
    }
    EXPECT_TRUE(verdict.kind == Verdict::Kind::kLevel ||
                position_of_contender(contest, advice.contenders.front()) ==
                    verdict.leaders.front());
  }
  for (const Rival& rival : advice.rivals) {
    EXPECT_GT(rival.time.least, 1) << rival.contender.name();
    const auto is_slower_in = [&](const Contest& contest) {
      const std::vector<const Case*>& cases = contest.race.cases;
      const size_t position = position_of_contender(contest, rival.contender);
      return position < cases.size() && cases[position] != nullptr && cases[position]->timed() &&
             is_plainly_slower(*cases[position],
                               *cases[position_of_contender(contest, advice.contenders[0])]);
    };
    EXPECT_GE(std::ranges::count_if(advice.contests, is_slower_in), rival.contests)
        << rival.contender.name();
  }
}

void expect_true_advice(const Summary& summary) {
  for (const RunSummary& run : summary.runs) {
    for (const Decision& decision : run.decisions) {
      size_t covered = 0;
      for (const Recommendation& advice : decision.recommendations) {
        expect_true_advice(advice);
        covered += advice.contests.size() + advice.undecided.size();
      }
      EXPECT_EQ(covered, decision.contests);
    }
  }
}

// All but the ratios to the first run, by where they stand.
std::map<std::string, std::string> figures_of(const Summary& summary) {
  const nlohmann::ordered_json json = export_summary(summary);
  std::map<std::string, std::string> figures = {{"speeds", json["conclusion"]["speeds"].dump()}};
  for (size_t run = 0; run < summary.runs.size(); ++run) {
    const std::string& title = summary.runs[run].run->title;
    figures[title] = json["runs"][run].dump();
    for (const auto& experiment : json["experiments"]) {
      for (const auto& setting : experiment["settings"]) {
        const auto& race = setting["runs"][run];
        for (auto found : race["cases"]) {
          found.erase("ratio_to_first");
          found.erase("against_first");
          figures[title + found["name"].dump() + setting["label"].dump()] =
              found.dump() + race["leaders"].dump() + setting["winner_changes"].dump();
        }
      }
    }
  }
  return figures;
}

void expect_no_order(std::vector<const Run*> runs) {
  const auto figures = figures_of(Summary(runs));
  std::ranges::reverse(runs);
  EXPECT_EQ(figures_of(Summary(runs)), figures);
}

void expect_views_to_agree(const Summary& summary) {
  const std::string screen = screen_of(summary, {});
  const std::string markdown = summaries_as_markdown({&summary, 1});
  const std::string csv = summaries_as_csv({&summary, 1});
  const nlohmann::ordered_json json = export_summary(summary);
  for (const auto& experiment : json["experiments"]) {
    for (const auto& setting : experiment["settings"]) {
      for (const auto& race : setting["runs"]) {
        for (const auto& found : race["cases"]) {
          if (!found.contains("margin")) continue;
          for (const std::string* text : {&screen, &markdown}) {
            EXPECT_THAT(*text, HasSubstr(format_seconds(found["median_seconds"])));
            EXPECT_THAT(*text, HasSubstr(format_ratio(found["margin"])));
          }
          EXPECT_THAT(csv, HasSubstr(fmt::format(",{:.6g},", found["margin"].get<double>())));
        }
      }
    }
  }
}

// Close and wide races, with drift, single repetitions, early drop-outs and missing cases.
Fixture random_result(const std::string& label, std::mt19937& random) {
  const auto below = [&](unsigned bound) { return random() % bound; };
  Fixture fixture(label);
  fixture.document["context"]["device_profile"]["sequential_read_bytes_per_second"] =
      1e8 * (1 + below(3));
  const double noise = std::array{0.002, 0.03, 0.2}[below(3)];
  for (const int memory_mib : {8, 16, 32}) {
    const double drift = 1 + 0.1 * below(3);
    for (const std::string algorithm : {"dynamic-hash", "jm2", "db2-hybrid", "auto"}) {
      for (const int depth : {1, 8}) {
        if (below(6) == 0) continue;
        const double typical = std::array{1.0, 1.02, 1.2, 3.0}[below(4)];
        std::vector<double> seconds(below(12) == 0 ? 1 : 2 + below(5));
        for (size_t i = 0; i < seconds.size(); ++i) {
          seconds[i] = typical * std::pow(drift, i) * (1 + noise * below(1000) / 1000);
        }
        fixture.timed(algorithm, memory_mib, seconds, {"queue_depth", depth});
      }
    }
  }
  fixture.number_rounds();
  return fixture;
}

using Summaries = WithResultFiles;

TEST_F(Summaries, OfRandomResultsAreTrueInAnyOrderAndInEveryView) {
  std::mt19937 random(35);
  size_t rivals = 0;
  for (int trial = 0; trial < 12; ++trial) {
    std::vector<std::string> paths;
    for (int i = 0; i < 2 + trial % 2; ++i) {
      save(paths.emplace_back(path(fmt::format("{}.json", i))),
           random_result(fmt::format("disk{}", i), random));
    }
    const auto runs = load_runs(paths);
    const std::vector<Summary> summaries = summarize(runs);
    const Summary& summary = summaries.at(0);
    expect_true_advice(summary);
    expect_no_order(summary.comparison.runs);
    expect_views_to_agree(summary);
    rivals += summary.runs[0].decisions.at(0).recommendations.at(0).rivals.size();
  }
  EXPECT_GT(rivals, 0);
}

TEST_F(Summaries, OfTheCommittedResultsAreTrueInAnyOrderAndInEveryView) {
  const auto runs = load_runs({{JOINBENCH_SOURCE_DIR "/results"}});
  for (const Summary& summary : summarize(runs)) {
    SCOPED_TRACE(summary.comparison.workload);
    expect_true_advice(summary);
    summary.runs.size() > 1 ? expect_no_order(summary.comparison.runs)
                            : expect_views_to_agree(summary);
  }
}

TEST_F(Summaries, NeverAdviseAnUndecidedLeaderThatTrails) {
  Fixture fixture("hdd");
  fixture.timed("db2-hybrid", 8, {1, 1.01, 0.99});
  fixture.timed("dynamic-hash", 8, {3, 3.01, 2.99});
  fixture.timed("db2-hybrid", 16, {2.9, 3.9, 3.3});
  fixture.timed("dynamic-hash", 16, {3, 3.1, 2.9});
  for (auto& entry : fixture.document["benchmarks"]) {
    entry.update(
        {{"input_bytes", 1 << 30}, {"rows_out", entry["memory_bytes"] == 8 << 20 ? 30 : 500}});
  }
  save("a.json", fixture);
  const auto runs = load_runs({{path("a.json")}});
  EXPECT_EQ(conclude(summarize(runs).at(0)).summary.at(0),
            "To look up 30 rows or fewer in 1 GiB, use db2-hybrid. dynamic-hash takes 3.0 times as "
            "long. At memory 16MiB the race is undecided.");
}

TEST_F(Summaries, GiveEachKindOfWorkItsOwnRatioAndNoneThatIsUndecided) {
  for (const auto& [label, slow] : {std::pair{"ssd", false}, {"hdd", true}}) {
    Fixture fixture(label);
    fixture.timed("dynamic-hash", 8, std::vector(3, slow ? 2.0 : 1.0));
    fixture.timed("db2-hybrid", 8, std::vector(3, slow ? 50.0 : 1.0));
    fixture.timed("duck", 8,
                  slow ? std::vector{1.0, 0.5, 2.0} : std::vector{0.7, 3.0, 2.0})["database"] =
        "Duck";
    save(std::string(label) + ".json", fixture);
  }
  const auto runs = load_runs({{path("ssd.json"), path("hdd.json")}});
  EXPECT_THAT(
      conclude(summarize(runs).at(0)).speeds,
      ::testing::ElementsAre(
          "On hdd, whole-table joins take 2.0 times as long as on ssd and index joins 50 times.",
          "Between hdd and ssd, it is undecided which is faster for duck's look-ups."));
}

TEST_F(Summaries, EnterACaseThatHasNoUseForThreadsInEverySettingOfTheirSweep) {
  Fixture fixture("ssd");
  fixture.timed("lone", 8, {1});
  for (const int threads : {1, 4}) {
    fixture.timed("team", 8, {1}, {"threads", threads})["threads"] = threads;
  }
  save("a.json", fixture);
  const auto runs = load_runs({{path("a.json")}});
  const std::vector<Experiment> experiments = line_up(runs.at(0));
  ASSERT_EQ(experiments.at(0).settings.size(), 2);
  for (const Setting& setting : experiments[0].settings) {
    EXPECT_THAT(setting.races[0].cases, ::testing::Each(::testing::NotNull()));
  }
}

}  // namespace
}  // namespace joinbench::bench
