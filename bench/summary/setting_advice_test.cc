// What made-up results of databases are said to show.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "bench/results/files.h"
#include "bench/testing/fixture.h"
#include "bench/testing/process.h"
#include "bench/views/conclusion.h"
#include "bench/views/screen.h"
#include "io/testing/scratch.h"

namespace joinbench::bench {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;

class DatabaseAdvice : public ::testing::Test {
 protected:
  static std::vector<double> rounds_of(double seconds) {
    return {seconds, seconds * 1.001, seconds * 0.999, seconds, seconds * 1.002, seconds};
  }

  // Its default is 1.
  void race(int depth, const std::vector<double>& seconds) {
    auto& entry = fixture_.timed("pg", 8, seconds, {"settings.depth", depth});
    entry["database"] = "PG";
    entry["database_version"] = "18.1 (Debian)";
    entry["chosen_plan"] = depth == 1 ? "Nested Loop" : "Hash Join";
    entry["tuned_settings"]["depth"] = {
        {"text", "depth = " + std::to_string(depth)}, {"default", "1"}, {"is_default", depth == 1}};
  }

  std::vector<std::string> told() {
    fixture_.number_rounds();
    write_file(file_, fixture_.document.dump());
    const auto runs = load_runs({{file_}});
    return conclude(summarize(runs).at(0)).summary;
  }

  io::testing::Scratch scratch_;
  std::string file_ = scratch_.path() / "a.json";
  Fixture fixture_{"ssd"};
};

TEST_F(DatabaseAdvice, GivesTheLineToPasteAndItsGainThoughAnotherJoinWins) {
  fixture_.timed("dynamic-hash", 8, rounds_of(0.1));
  race(1, rounds_of(3));
  race(16, rounds_of(1.5));
  race(64, rounds_of(2));
  EXPECT_THAT(told(),
              Contains("For pg 18.1 in 'sweep', set `depth = 16`. With the default, 1, the "
                       "join takes 2.0 times as long, as a Nested Loop in place of a Hash Join."));
  EXPECT_THAT(wrapped("then set `depth = 16`", 18), HasSubstr("`depth = 16`"));
}

TEST_F(DatabaseAdvice, KeepsADefaultThatOnlyTrailsWithinTheNoise) {
  race(1, {1.3, 0.9, 1.2});
  race(16, {1, 1.2, 1.1});
  race(64, {9, 9, 9});
  EXPECT_THAT(told(), ElementsAre("For pg 18.1 in 'sweep', keep the default, `depth = 1`: nothing "
                                  "was shown to beat it."));
}

TEST_F(DatabaseAdvice, ClaimsNoGainFromOneRepetition) {
  race(1, {3});
  race(16, {1});
  EXPECT_THAT(told(), ElementsAre(HasSubstr("keep the default for now")));
}

TEST_F(DatabaseAdvice, MeasuresAGainOnlyAgainstWhatRan) {
  race(16, rounds_of(1));
  race(64, rounds_of(2));
  EXPECT_THAT(told(), ElementsAre(HasSubstr("The default, 1, was not timed")));
  fixture_.timed("pg", 8, rounds_of(4))["database"] = "PG";
  EXPECT_THAT(told(),
              ElementsAre(HasSubstr("set `depth = 16`. Without that the join takes 4.0 times")));
}

TEST_F(DatabaseAdvice, RacesNoTimesAtTheLeastMemory) {
  fixture_.timed("dynamic-hash", 2, rounds_of(9));
  fixture_.timed("jm2", 24, rounds_of(1));
  for (auto& entry : fixture_.document["benchmarks"]) {
    entry["parameters"]["memory"] = {{"text", "least"}};
    entry.update({{"least_memory_bytes", entry["memory_bytes"]},
                  {"peak_rss_bytes", 68 << 20},
                  {"temp_peak_bytes", 5 << 20}});
  }
  EXPECT_THAT(told(),
              ElementsAre(::testing::StartsWith(
                  "In 'sweep', dynamic-hash needs 2 MiB: 9.00 s, with an RSS of 68 MiB and 5 "
                  "MiB of temporary space. jm2 needs 24 MiB")));
  for (const char* format : {"table", "markdown"}) {
    const std::string shown =
        run_joinbench({"compare", file_, "--verbose", "--format", format}).out;
    EXPECT_THAT(shown, HasSubstr("temp space"));
    EXPECT_THAT(shown, Not(HasSubstr("9.00×")));
  }
  EXPECT_THAT(run_joinbench({"compare", file_, "--format", "csv"}).out,
              HasSubstr(",71303168,5242880,2097152,"));
}

}  // namespace
}  // namespace joinbench::bench
