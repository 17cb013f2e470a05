#include "bench/summary/claims.h"

#include <gmock/gmock.h>

#include "bench/results/claim_json.h"
#include "bench/results/files.h"
#include "bench/summary/summary.h"
#include "bench/testing/result_files.h"
#include "bench/views/claim_text.h"

namespace joinbench::bench {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;
using workloads::Claim;
using enum Claim::Measure;
using enum Claim::Relation;

std::vector<double> steady(double seconds) {
  return {seconds, 1.002 * seconds, 0.998 * seconds, 1.001 * seconds, 0.999 * seconds};
}

Claim hash_against_sort(Claim::Measure measure, Claim::Relation relation, double factor = 1) {
  return {.says = "So it is.",
          .measure = measure,
          .relation = relation,
          .factor = factor,
          .pairs = {{"sweep/hash/memory:8MiB", "sweep/sort/memory:8MiB"}}};
}

void state(Fixture& fixture, const Claim& claim) {
  fixture.document["context"]["workload"]["experiments"][0]["claims"].push_back(claim_json(claim));
}

Fixture race(const std::vector<double>& hash, const std::vector<double>& sort,
             Fixture fixture = Fixture("ssd")) {
  fixture.timed("hash", 8, hash);
  fixture.timed("sort", 8, sort);
  return fixture;
}

class Claims : public WithResultFiles {
 protected:
  std::vector<JudgedClaim> judged(const std::vector<Fixture>& fixtures) {
    std::vector<std::string> paths;
    for (const Fixture& fixture : fixtures) {
      paths.push_back(path(std::to_string(paths.size()) + ".json"));
      save(paths.back(), fixture);
    }
    runs_ = load_runs(paths);
    return summarize(runs_).at(0).claims;
  }

  std::vector<std::string> notes(const std::vector<Fixture>& fixtures) {
    const JudgedClaim claim = judged(fixtures).at(0);
    return notes_on(claim, summarize(runs_).at(0).comparison);
  }

  // The summary, and the remark on its one pair.
  std::string outcome(Fixture fixture, const Claim& claim) {
    state(fixture, claim);
    const ClaimVerdict verdict = judged({fixture}).at(0).verdicts.at(0);
    return summary_of(verdict) + "; " + words_for(claim, verdict.evidence.at(0)).remark;
  }

  // A letter for each relation, from `below` to `above`: holds, fails or not shown.
  std::string standings(Fixture fixture, Claim::Measure measure = kTime, double factor = 1) {
    for (const Claim::Relation relation : {kBelow, kAtMost, kLevelWith, kAtLeast, kAbove}) {
      state(fixture, hash_against_sort(measure, relation, factor));
    }
    std::string letters;
    for (const JudgedClaim& claim : judged({fixture})) {
      letters += standing_name(claim.verdicts.at(0).standing).front();
    }
    return letters;
  }

 private:
  std::vector<bench::Run> runs_;
};

TEST_F(Claims, InTimeNeedEvidenceEitherWay) {
  EXPECT_EQ(standings(race(steady(1), steady(2))), "hhfff");
  EXPECT_EQ(standings(race(steady(2), steady(1))), "fffhh");
  EXPECT_EQ(standings(race(steady(1), steady(1.01))), "fhhhf");
  EXPECT_EQ(standings(race({1, 2, 0.6}, {1.5, 0.8, 2.5})), "nnnnn");
  EXPECT_EQ(standings(race({1}, {100})), "nnnnn");
  EXPECT_EQ(standings(race(steady(1), steady(2)), kTime, 0.5), "fhhhf");
  EXPECT_EQ(standings(race(steady(1), steady(2)), kTime, 0.25), "fffhh");
}

TEST_F(Claims, InCpuReadTheProcessorTime) {
  Fixture fixture = race(steady(1), steady(2));
  EXPECT_EQ(standings(fixture, kCpu), "nnnnn");
  for (auto& entry : fixture.document["benchmarks"]) {
    entry["cpu_time"] = 1 / entry["real_time"].get<double>();
  }
  EXPECT_EQ(standings(fixture, kCpu), "fffhh");
}

TEST_F(Claims, InPagesNeedOneRepetitionOnAnyDevice) {
  Fixture fixture = race({9}, {1});
  auto& hash = fixture.document["benchmarks"][0];
  hash["cache_served"] = true;
  EXPECT_EQ(standings(fixture, kPages), "fhhhf");
  hash["spill_read_bytes"] = hash["spill_write_bytes"] = hash["write_bytes"] = 0;
  EXPECT_EQ(standings(fixture, kSpill), "hhfff");
  EXPECT_EQ(standings(fixture, kPages, 0.75), "fhhhf");
  EXPECT_EQ(standings(fixture, kPages, 0.73), "fffhh");
  auto& sort = fixture.document["benchmarks"][1];
  sort["spill_read_bytes"] = sort["spill_write_bytes"] = 0;
  EXPECT_EQ(standings(fixture, kSpill), "fhhhf");
}

TEST_F(Claims, ACacheCanVoidAWinButNotALoss) {
  const auto helped = [](Fixture fixture) {
    fixture.document["benchmarks"][0]["cache_served"] = true;
    return fixture;
  };
  EXPECT_EQ(standings(helped(race(steady(1), steady(2)))), "nnnnn");
  EXPECT_EQ(standings(helped(race(steady(1), steady(1)))), "nnnnn");
  EXPECT_EQ(standings(helped(race(steady(2), steady(1)))), "fffhh");
}

TEST_F(Claims, ATimeOutIsEvidenceAndAPredictionIsNot) {
  const auto with = [](const std::string& finished, const std::string& status) {
    Fixture fixture("ssd");
    fixture.timed(finished, 8, steady(1));
    fixture.unfinished(finished == "hash" ? "sort" : "hash", 8, status)["time_limit_seconds"] = 4;
    return fixture;
  };
  EXPECT_EQ(standings(with("hash", "timed_out")), "hhfff");
  EXPECT_EQ(standings(with("hash", "timed_out"), kTime, 0.2), "nnnnn");
  EXPECT_EQ(standings(with("sort", "timed_out")), "fffhh");
  EXPECT_EQ(standings(with("sort", "timed_out"), kTime, 5), "nnnnn");
  EXPECT_EQ(standings(with("hash", "timed_out"), kPages), "nnnnn");
  EXPECT_EQ(standings(with("hash", "skipped")), "nnnnn");
  EXPECT_EQ(standings(with("hash", "wrong_answer")), "nnnnn");
}

TEST_F(Claims, HoldOnlyIfEveryPairDoes) {
  Claim claim = hash_against_sort(kTime, kBelow);
  claim.pairs.push_back({"sweep/hash/memory:64MiB", "sweep/sort/memory:8MiB"});
  Fixture fixture = race(steady(1), steady(2));
  state(fixture, claim);
  EXPECT_EQ(summary_of(judged({fixture}).at(0).verdicts.at(0)), "not shown in 1 of 2");
  fixture.timed("hash", 64, steady(3));
  const JudgedClaim result = judged({fixture}).at(0);
  EXPECT_EQ(*result.claim, claim);
  EXPECT_EQ(summary_of(result.verdicts.at(0)), "fails in 1 of 2");
  EXPECT_EQ(describe_pair(result, 0), "hash against sort, memory 8MiB");
  EXPECT_EQ(describe_pair(result, 1), "hash memory:64MiB against sort memory:8MiB");
}

TEST_F(Claims, TellNoGainFromALoss) {
  const Claim claim = hash_against_sort(kTime, kBelow);
  EXPECT_EQ(outcome(race(steady(1), steady(1)), claim), "fails: no gain; no gain");
  EXPECT_EQ(outcome(race(steady(2), steady(1)), claim), "fails; ");
  EXPECT_EQ(outcome(race(steady(1), steady(2)), hash_against_sort(kTime, kBelow, 0.5)),
            "fails; level with the factor");
}

TEST_F(Claims, AreNotShownWhereAPremiseIsUnmet) {
  Fixture fixture = race(steady(2), steady(1));
  fixture.document["context"]["device_profile"]["sequential_read_seconds"] = 0.01;
  // Three of its four requests are not random, which leaves 30 ms for the one that is.
  fixture.document["benchmarks"][0].update(
      {{"details", {{"levels", 2}}}, {"page_bytes", 4096}, {"io_wait_seconds", 0.06}});
  const auto given = [&](const workloads::Premise& premise) {
    Claim claim = hash_against_sort(kTime, kBelow);
    claim.premises = {premise};
    return outcome(fixture, claim);
  };
  const std::string unmet = "not shown: premise unmet; premise unmet: ";
  EXPECT_EQ(given({"So.", "levels", "hash", 2, 2}), "fails; ");
  EXPECT_EQ(given({"So.", "levels", "hash", {}, 1}), unmet + "hash has levels 2, over 1");
  EXPECT_EQ(given({"So.", "levels", "", 1}), unmet + "sort did not record levels");
  EXPECT_EQ(given({"So.", "rows_out", "sort", 8}), unmet + "sort has rows_out 7, under 8");
  EXPECT_EQ(given({"So.", "random_page_cost", "hash", 2.99, 3.01}), "fails; ");
  fixture.document["context"]["device_profile"]["random_read_seconds"] = 0.05;
  EXPECT_EQ(given({"So.", "probed_random_page_cost", "hash", 4.99, 5.01}), "fails; ");
  fixture.document["benchmarks"][0]["read_bytes"] = 1 << 20;
  EXPECT_THAT(given({"So.", "random_page_cost", "hash", 0}), HasSubstr("did not record"));
}

TEST_F(Claims, OfASuiteInAnOldFileGetItsPresentWordsAndPremises) {
  const workloads::Workload suite = workloads::load_workload("cheng1991");
  const Claim& present = suite.experiments.at(0).claims.at(0);
  Fixture fixture = race({1}, {1});
  state(fixture, present);
  auto& workload = fixture.document["context"]["workload"];
  workload.update({{"name", suite.name}, {"fingerprint", suite.fingerprint}});
  auto& saved = workload["experiments"][0]["claims"][0];
  saved["says"] = "Its own.";
  const auto says = [&] { return judged({fixture}).at(0).claim->says; };
  EXPECT_EQ(says(), "Its own.");
  saved.erase("premises");
  EXPECT_EQ(*judged({fixture}).at(0).claim, present);
  saved["factor"] = 2;
  EXPECT_EQ(says(), "Its own.");
  saved["factor"] = 1;
  workload["name"] = "mine";
  EXPECT_EQ(says(), "Its own.");
}

TEST_F(Claims, SayWhatRestsOnTheEmulator) {
  Claim claim = hash_against_sort(kTime, kBelow);
  claim.emulator = "It has no queue.";
  Fixture measured = race(steady(2), steady(1));
  state(measured, claim);
  const auto emulation = [](const char* label, const char* model) {
    Fixture fixture(label, "emulated");
    fixture.document["context"]["device"]["model"] = model;
    return fixture;
  };
  const Fixture cache = race(steady(1), steady(2), emulation("cache", "spindle nearline"));
  const Fixture volume = race(steady(2), steady(1), emulation("volume", "spindle gp3"));
  EXPECT_THAT(notes({measured, cache, volume}), ElementsAre(HasSubstr("It has no queue.")));
  EXPECT_THAT(notes({measured}), IsEmpty());
  EXPECT_THAT(notes({measured, cache}), ElementsAre(HasSubstr("It has no queue.")));
}

TEST_F(Claims, AreNotJudgedOnOtherWorkOfTheSameName) {
  Fixture stating = race(steady(1), steady(2));
  state(stating, hash_against_sort(kTime, kBelow));
  Fixture other = race(steady(1), steady(2), Fixture("other"));
  other.document["context"]["workload"]["fingerprint"] = "beef";
  stating.document["context"]["workload"]["scale"] = 0.5;
  EXPECT_THAT(notes({other, stating}), ElementsAre(HasSubstr("--scale 0.5")));
  const JudgedClaim claim = judged({other, stating}).at(0);
  EXPECT_EQ(claim.verdicts.at(0).standing, Standing::kNotShown);
  EXPECT_EQ(claim.verdicts.at(1).standing, Standing::kHolds);
}

TEST_F(Claims, FillAFileWithFiguresForAndAgainst) {
  Claim claim = hash_against_sort(kTime, kBelow);
  claim.says = "a|b\n<!-- joinbench: end -->";
  Fixture ssd = race(steady(1), steady(2));
  state(ssd, claim);
  ssd.timed("hash", 64, steady(1));
  ssd.timed("sort", 64, steady(1));
  ssd.timed("hash", 128, steady(1));
  save("ssd.json", ssd);
  save("hdd.json", race(steady(4), steady(1), Fixture("hdd", "emulated")));
  write_file(path("doc.md"),
             "Before.\n<!-- joinbench: claims -->\nStale.\n<!-- joinbench: end -->\nBetween.\n"
             "<!-- joinbench: wins hash jm1 -->\n<!-- joinbench: end -->\n"
             "<!-- joinbench: times demo/sweep memory:8MiB -->\n<!-- joinbench: end -->\n"
             "<!-- joinbench: verdicts demo sweep:1 -->\n<!-- joinbench: end -->\n"
             "<!-- joinbench: model demo -->\n<!-- joinbench: end -->\nAfter.");
  ASSERT_EQ(joinbench({"report", ".", "--fill", "doc.md"}).status, 0);
  const std::string text = read_file(path("doc.md"));
  EXPECT_THAT(text, Not(HasSubstr("Stale.")));
  for (const char* part :
       {"Before.\n", "\nBetween.\n", "\nAfter.", "| ssd (measured) | hdd (emulated) |",
        "| a\\|b?&lt;!-- joinbench: end --&gt; |  |  | 0.50×, holds | 4.0×, fails |",
        "| ssd (measured) | holds | 1.00 s | 2.00 s | 0.500× |",
        "| hdd (emulated) | fails | 4.00 s | 1.00 s | 4.00× |",
        "| hash | ssd (measured) | 1 | 1 | 0 | 0 | demo/sweep |",
        "| hash | hdd (emulated) | 0 | 0 | 1 | 0 |  |", "| jm1 | raced on none |",
        "| ssd (measured) | 1.00 s, winner | 2.00 s, 2.00× |\n",
        "| all | 1 claim |  |  | 1 held | 1 failed |",
        "| hdd (emulated) | 75% | 100% | not run |"}) {
    EXPECT_THAT(text, HasSubstr(part));
  }
  EXPECT_EQ(joinbench({"report", ".", "--fill", "doc.md", "--output", "-"}).out, text);
}

TEST_F(Claims, FillAroundCodeFencesAndKeepABomAndLineEnds) {
  save("ssd.json", race(steady(1), steady(2)));
  const std::string open = "<!-- joinbench: claims -->\r\n";
  const std::string end = "<!-- joinbench: end -->\r\n";
  const std::string examples = "````md\r\n```\r\n" + open + "Kept.\r\n" + end + "````\r\n~~~\r\n" +
                               end + "~~~\r\n- ```\r\n  a\r\n  ```\r\n```inline```\r\n";
  const auto with = [&](const std::string& text) {
    return "\xEF\xBB\xBF" + open + text + end + examples + open + text + end;
  };
  write_file(path("doc.md"), with("Stale.\r\n"));
  ASSERT_EQ(joinbench({"report", "ssd.json", "--fill", "doc.md"}).status, 0);
  EXPECT_EQ(read_file(path("doc.md")), with("\r\nNo other result has claims.\r\n\r\n"));
}

TEST_F(Claims, LeaveAFileWithBadMarkersAsItWas) {
  save("ssd.json", race(steady(1), steady(2)));
  const std::vector<std::pair<std::string, std::string>> mistakes = {
      {"Prose.\n", "nothing to fill"},
      {std::string("\xFF\xFE#\0", 4), "UTF-16"},
      {std::string(16 * io::kMiB + 1, 'a'), "larger than 16"},
      {"<!-- joinbench: claims -->\nProse.\n", "lacks its <!-- joinbench: end -->"},
      {"<!-- joinbench: claims -->\nProse.\n<!-- joinbench: wins -->\n", "doc.md:3: the marker"},
      {"<!-- joinbench: clams -->\n", "did you mean 'claims'"},
      {"<!-- joinbench: times demo/x -->\n<!-- joinbench: end -->\n", "no result has 'demo/x'"},
      {"<!-- joinbench: end -->\n", "ends nothing"}};
  for (const auto& [text, fix] : mistakes) {
    write_file(path("doc.md"), text);
    const Outcome outcome = joinbench({"report", "ssd.json", "--fill", "doc.md"});
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, HasSubstr(fix));
    EXPECT_EQ(read_file(path("doc.md")), text);
  }
}

}  // namespace
}  // namespace joinbench::bench
