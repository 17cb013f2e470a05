#include <fstream>
#include <sstream>

#include <gmock/gmock.h>

#include "bench/testing/result_files.h"

namespace joinbench::bench {
namespace {

using Json = nlohmann::ordered_json;
using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::Not;

std::string on_one_line(std::string text) {
  std::ranges::replace(text, '\n', ' ');
  return text;
}

class Compare : public WithResultFiles {
 protected:
  Json settings_of(std::vector<std::string> files) const {
    files.insert(files.begin(), {"compare", "--format", "json"});
    const Outcome outcome = joinbench(files);
    EXPECT_EQ(outcome.status, 0) << outcome;
    return Json::parse(outcome.out)["comparisons"][0]["experiments"][0]["settings"];
  }

  Json first_race(const Fixture& fixture) const {
    save("a.json", fixture);
    return settings_of({"a.json"})[0]["runs"][0];
  }
};

TEST_F(Compare, FindsWhereTheWinnerChanges) {
  save_two_devices();
  Json settings = settings_of({"ssd.json", "hdd.json"});
  EXPECT_EQ(settings[0]["runs"][0]["winner"], "hash");
  EXPECT_EQ(settings[0]["runs"][1]["winner"], "sort");
  EXPECT_EQ(settings[0]["runs"][1]["margin"], 3);
  EXPECT_EQ(settings[0]["runs"][1]["cases"][0]["ratio_to_first"], 30);
  EXPECT_EQ(settings[0]["winner_changes"], true);
  EXPECT_EQ(settings[1]["winner_changes"], false);
  EXPECT_THAT(joinbench({"compare", "ssd.json", "hdd.json", "--verbose"}).out,
              HasSubstr("hash on ssd, but sort on hdd (emulated)"));
}

TEST_F(Compare, SaysWhatADeviceAndMemoryMeanForEachDatabase) {
  const auto steady = [](double seconds) {
    return std::vector{seconds, 1.001 * seconds, 0.999 * seconds, seconds, 1.002 * seconds};
  };
  for (const auto& [label, ours, theirs] : {std::tuple{"ssd", 1.0, 3.0}, {"hdd", 2.0, 15.0}}) {
    Fixture fixture(label);
    fixture.timed("hash", 8, steady(ours));
    fixture.timed("engine", 8, steady(theirs))["database"] = "Engine";
    fixture.timed("engine", 1, steady(4 * theirs))["database"] = "Engine";
    fixture.timed("cached", 8, steady(9)).update({{"database", "Other"}, {"cache_served", true}});
    save(std::string(label) + ".json", fixture);
  }
  const auto summary = [&](std::vector<std::string> files) {
    files.insert(files.begin(), {"compare", "--format", "json"});
    return Json::parse(joinbench(files).out)["comparisons"][0]["conclusion"]["summary"].dump();
  };
  EXPECT_THAT(summary({"ssd.json"}), HasSubstr("use hash. engine takes 3.0 times as long."));
  EXPECT_THAT(summary({"ssd.json"}), HasSubstr("4.0 times as long in 1MiB of memory as in 8MiB"));
  for (const auto& files :
       {std::vector<std::string>{"ssd.json", "hdd.json"}, {"hdd.json", "ssd.json"}}) {
    EXPECT_THAT(summary(files), HasSubstr("On hdd, whole-table joins take 2.0 times as long as on "
                                          "ssd and engine's joins 5.0 times."));
  }
}

TEST_F(Compare, NamesNoWinnerWithinNoiseAndNeverAuto) {
  Fixture fixture("ssd");
  fixture.timed("hash", 8, {1, 1.2, 1.4});
  fixture.timed("sort", 8, {1.1, 1.3, 1.5});
  fixture.timed("loop", 8, {9, 9.1, 9.2});
  fixture.timed("auto", 8, {0.1, 0.1, 0.1});
  Json race = first_race(fixture);
  EXPECT_EQ(race["verdict"], "undecided");
  EXPECT_EQ(race["leaders"], Json::array({"hash", "sort"}));
  EXPECT_FALSE(race.contains("winner"));
}

TEST_F(Compare, TellsLevelFromUndecided) {
  Fixture fixture("ssd");
  fixture.timed("hash", 8, {1, 1.002, 0.998, 1.001, 0.999});
  fixture.timed("sort", 8, {1.01, 1.012, 1.008, 1.011, 1.009});
  EXPECT_EQ(first_race(fixture)["verdict"], "level");
  EXPECT_THAT(joinbench({"compare", "a.json"}).out,
              HasSubstr("use hash or sort, within 3% of each other"));
  fixture.timed("loop", 8, {0.8, 1.3, 1.1});
  EXPECT_EQ(first_race(fixture)["verdict"], "undecided");
  EXPECT_THAT(joinbench({"compare", "a.json"}).out,
              HasSubstr("no join was shown to be the fastest"));
}

TEST_F(Compare, PairsRepetitionsOnlyIfTheFileSaysThatTheySharedRounds) {
  Fixture fixture("ssd");
  fixture.timed("hash", 8, {1, 2, 1.5, 3, 1.2});
  fixture.timed("sort", 8, {1.2, 2.42, 1.79, 3.6, 1.45});
  EXPECT_EQ(first_race(fixture)["verdict"], "undecided");
  fixture.number_rounds();
  EXPECT_EQ(first_race(fixture)["winner"], "hash");
}

TEST_F(Compare, AContenderThatDroppedOutIsNotFlatteredByLaterDrift) {
  Fixture fixture("ssd");
  fixture.timed("hash", 8, {1, 1.01, 0.99, 3, 3.1, 2.9, 3});
  fixture.timed("sort", 8, {2, 2.01, 1.99});
  fixture.number_rounds();
  const Json race = first_race(fixture);
  EXPECT_EQ(race["winner"], "hash");
  EXPECT_NEAR(race["margin"], 2, 0.01);
}

TEST_F(Compare, BoundsLeadersThatItCannotPart) {
  Fixture fixture("ssd");
  fixture.timed("hash", 8, {1, 1.02, 0.98, 1.03, 0.97, 1, 1.01, 0.99});
  fixture.timed("loop", 8, {1.04, 0.98, 1.03, 1, 1.02, 1.05, 0.99, 1.04});
  fixture.timed("sort", 8, {1.24, 1.26, 1.22, 1.28, 1.2, 1.24, 1.25, 1.23});
  fixture.number_rounds();
  const Json race = first_race(fixture);
  EXPECT_EQ(race["verdict"], "undecided");
  EXPECT_THAT(race["leaders_within"].get<double>(), ::testing::DoubleNear(1.09, 0.04));
  EXPECT_THAT(
      joinbench({"compare", "a.json"}).out,
      ContainsRegex("use hash or loop, within [0-9]+% of each other. sort takes 1.2 times"));
}

TEST_F(Compare, EndsWithWhatToUseAndWhatToDoNext) {
  save_two_devices();
  std::filesystem::rename(path("hdd.json"), path("it's slow.json"));
  const std::string text = joinbench({"compare", "ssd.json", "it's slow.json"}).out;
  EXPECT_EQ(text.substr(text.find("On hdd (emulated), whole")),
            R"(On hdd (emulated), whole-table joins take 5.0 times as long as on ssd (5.0 to 30).
The winner changes at memory 8MiB in 'sweep': hash on ssd, but sort on hdd (emulated).
On ssd, to join whole tables, use hash. sort takes 2.0 times as long.
On hdd (emulated), to join whole tables, use hash. sort takes 2.0 times as long. But at memory 8MiB,
use sort. hash takes 3.0 times as long.

Next, for the charts: joinbench report ssd.json 'it'\''s slow.json' --output report.html
)");
}

TEST_F(Compare, HasNoGeneralRuleWithoutAJoinThatRanEverywhereAndLedInHalf) {
  Fixture fixture("ssd");
  for (const int memory_mib : {8, 16, 32}) {
    fixture.timed("hash", memory_mib, {2, 2, 2});
    fixture.timed(memory_mib == 8 ? "sort" : "loop", memory_mib,
                  std::vector(3, memory_mib == 8 ? 4.0 : 1.0));
  }
  save("a.json", fixture);
  EXPECT_THAT(
      joinbench({"compare", "a.json"}).out,
      HasSubstr("To join whole tables at memory 8MiB, use hash. sort takes 2.0 times as long.\n"
                "To join whole tables at memory 16MiB or memory 32MiB, use loop. hash takes 2.0 "
                "times as long."));
}

TEST_F(Compare, ShowsQuickOnOneScreenInTheUsersTerms) {
  const std::filesystem::path results = JOINBENCH_SOURCE_DIR "/results";
  std::ifstream reference(results / "reference.txt");
  for (std::string file; std::getline(reference, file);) {
    if (file.find("-nearline-bare/") != std::string::npos && file.ends_with("-quick.json")) {
      std::filesystem::copy(results / file, path("quick.json"));
    }
  }
  const std::string text = joinbench({"compare", "quick.json"}).out;
  EXPECT_LE(std::ranges::count(text, '\n'), 45);
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    EXPECT_LE(std::ranges::count_if(line, [](char byte) { return (byte & 0xC0) != 0x80; }), 100);
  }
  EXPECT_THAT(text, Not(HasSubstr("\x1b")));
  EXPECT_THAT(text, HasSubstr("To join whole tables, use dynamic-hash. jm2 takes"));
  EXPECT_THAT(text, HasSubstr("To look up 300 rows or fewer in 1 GiB, use db2-hybrid"));
  EXPECT_THAT(text, HasSubstr("To look up 5,000 rows in 1 GiB, use dynamic-hash"));
}

TEST_F(Compare, MarksACaseAsStalledIfOverATenthOfItsRepetitionsWere) {
  const auto is_marked = [&](size_t repetitions) {
    Fixture fixture("ssd");
    fixture.timed("hash", 8, std::vector(repetitions, 1.0))["stalled"] = true;
    return first_race(fixture)["cases"][0].contains("stalled");
  };
  EXPECT_TRUE(is_marked(9));
  EXPECT_FALSE(is_marked(10));
}

TEST_F(Compare, ReportsTheControlsNoiseAndDoubtsARunThatTellsItFromItself) {
  Fixture fixture("ssd");
  fixture.timed("hash", 8, {1, 1, 1});
  fixture.number_rounds();
  const auto with_twin = [&](const std::vector<double>& seconds) {
    fixture.document["context"]["evidence"]["control"] = {
        {"name", "sweep/hash/memory:8MiB"}, {"rounds", {1, 2, 3}}, {"seconds", seconds}};
    save("a.json", fixture);
    return on_one_line(joinbench({"compare", "a.json", "--verbose"}).out);
  };
  EXPECT_THAT(with_twin({1.02, 0.95, 1.01}), HasSubstr("one plan differed by 2.0%"));
  EXPECT_THAT(with_twin({1.3, 1.31, 1.29}), HasSubstr("The control failed"));
}

TEST_F(Compare, TakesAutoForAControlWhereItRanAnothersPlan) {
  const auto with_auto = [&](const char* chosen) {
    Fixture fixture("ssd");
    fixture.timed("hash", 8, {1, 1.1, 0.9});
    fixture.timed("auto", 8, {1.3, 1.43, 1.17})["chosen_algorithm"] = chosen;
    fixture.number_rounds();
    save("a.json", fixture);
    return on_one_line(joinbench({"compare", "a.json", "--verbose"}).out);
  };
  EXPECT_THAT(with_auto("hash"), HasSubstr("The control failed"));
  EXPECT_THAT(with_auto("sort"), Not(HasSubstr("The control failed")));
  EXPECT_THAT(with_auto("sort"), HasSubstr("varied by about 10.0% from round to round"));
}

TEST_F(Compare, ATimeOutBoundsOneRepetitionAndDiscardsNoOther) {
  Fixture fixture("ssd");
  fixture.timed("hash", 8, {1, 1.02, 0.98});
  fixture.timed("sort", 8, {1.01, 0.99, 1, 1});
  fixture.number_rounds();
  fixture.document["time_outs"].push_back(
      {{"name", "sweep/hash/memory:8MiB"}, {"group", 0}, {"round", 4}, {"real_time", 1.35}});
  Json race = first_race(fixture);
  EXPECT_EQ(race["verdict"], "undecided");
  EXPECT_EQ(race["cases"][0]["time_outs"], 1);
  EXPECT_EQ(race["cases"][0]["median_seconds"], 1.01);

  Fixture alone("ssd");
  alone.timed("sort", 8, {1.01, 0.99, 1});
  alone.unfinished("hash", 8, "timed_out")["time_limit_seconds"] = 1.35;
  EXPECT_EQ(first_race(alone)["verdict"], "undecided");
}

TEST_F(Compare, NeverComparesJoinsThatGaveDifferentAnswers) {
  for (const Json& other : {Json{{"rows_out", 0}}, Json{{"checksum", "2"}}}) {
    Fixture fixture("ssd");
    fixture.timed("hash", 8, {1, 1, 1})["checksum"] = "1";
    fixture.timed("sort", 8, {2}).update(other);
    const Json race = first_race(fixture);
    EXPECT_EQ(race["verdict"], "none");
    EXPECT_EQ(race["answers_differ"], true);
    EXPECT_THAT(joinbench({"check", "a.json"}).out, HasSubstr("gave different answers"));
  }
}

TEST_F(Compare, KeepsTheStatesOfADeviceApart) {
  Fixture fixture("ssd");
  fixture.timed("hash", 8, {1, 1, 1, 2, 4, 4, 4});
  fixture.timed("loop", 8, {2, 2, 2, 2, 2, 2, 2});
  fixture.number_rounds();
  for (Json& entry : fixture.document["benchmarks"]) {
    entry["device_state"] = entry["round"] < 4   ? "burst"
                            : entry["round"] > 4 ? "sustained"
                                                 : "mixed";
  }
  for (int i = 0; i < 8; ++i) {
    fixture.document["context"]["readings"].push_back(
        {{"seconds", i},
         {"written_bytes", i * 2e9},
         {"write_bytes_per_second", i < 4 ? 5e8 : 1e8},
         {"read_bytes_per_second", 5e8}});
  }
  save("a.json", fixture);
  const Json races = settings_of({"a.json"})[0]["runs"];
  EXPECT_EQ(races[0]["winner"], "hash");
  EXPECT_EQ(races[1]["winner"], "loop");
  EXPECT_EQ(races[1]["cases"][0]["repetitions"], 3);
  EXPECT_FALSE(races[1]["cases"][0].contains("ratio_to_first"));
  const std::string text = on_one_line(joinbench({"compare", "a.json"}).out);
  for (const char* words :
       {"after about 7.0 GB were written, its writes fell from 500 MB/s to 100",
        "2 joins ran across", "While it is fast, to join whole tables, use hash",
        "Once it is slow, to join whole tables, use loop"}) {
    EXPECT_THAT(text, HasSubstr(words));
  }
}

TEST_F(Compare, SaysThatOneRepetitionProvesNothing) {
  Fixture fixture("ssd");
  fixture.timed("hash", 8, {1});
  fixture.timed("sort", 8, {9});
  EXPECT_FALSE(first_race(fixture).contains("winner"));
  EXPECT_THAT(joinbench({"compare", "a.json"}).out, HasSubstr("only one repetition"));
}

TEST_F(Compare, BeatsARivalThatTimedOutButNotOneThatWasSkipped) {
  Fixture fixture("ssd");
  fixture.timed("hash", 8, {1, 1, 1});
  fixture.unfinished("loop", 8, "skipped")["predicted_seconds"] = 500;
  EXPECT_EQ(first_race(fixture)["verdict"], "unopposed");
  fixture.unfinished("sort", 8, "timed_out")["time_limit_seconds"] = 60;
  EXPECT_EQ(first_race(fixture)["winner"], "hash");
}

TEST_F(Compare, GivesNoTimeToAnUnverifiedAnswer) {
  Fixture fixture("ssd");
  fixture.timed("hash", 8, {0.1, 0.1, 0.1})["verified"] = false;
  fixture.timed("sort", 8, {2, 2, 2});
  Json race = first_race(fixture);
  EXPECT_EQ(race["leaders"], Json::array({"sort"}));
  EXPECT_FALSE(race["cases"][0].contains("median_seconds"));
}

TEST_F(Compare, AnAbsentLeaderIsNoChangeOfWinner) {
  save_two_devices();
  Fixture other("other");
  other.timed("sort", 8, {1, 1, 1});
  other.timed("loop", 8, {5, 5, 5});
  save("other.json", other);
  EXPECT_EQ(settings_of({"ssd.json", "other.json"})[0]["winner_changes"], false);
}

TEST_F(Compare, AnOptionOfOneAlgorithmMakesContendersEvenIfItIsAnAxis) {
  Fixture fixture("ssd");
  fixture.timed("hash", 8, {2, 2});
  fixture.timed("index", 8, {9, 9}, {"probes", 1});
  fixture.timed("index", 8, {1, 1}, {"probes", 32});
  EXPECT_EQ(first_race(fixture)["winner"], "index probes:32");

  fixture.document["context"]["workload"]["experiments"][0]["figure"]["x"] = "probes";
  EXPECT_EQ(first_race(fixture)["winner"], "index probes:32");
}

TEST_F(Compare, WarnsOfUnlikeRunsAndGivesNoRatioForOtherInputs) {
  save_two_devices();
  Fixture other("other");
  other.document["context"]["workload"]["fingerprint"] = "beef";
  other.document["context"]["build"]["commit"] = "def";
  other.document["context"]["engine"]["name"] = "pread";
  other.timed("hash", 8, {1, 1})["input_bytes"] = 1;
  save("other.json", other);
  const Outcome outcome = joinbench({"compare", "ssd.json", "other.json", "--format=json"});
  for (const char* warning : {"workloads differ", "builds differ", "engines differ"}) {
    EXPECT_THAT(outcome.err, HasSubstr(warning));
  }
  EXPECT_THAT(outcome.out, Not(HasSubstr("ratio_to_first")));
}

TEST_F(Compare, ACaseThatACacheServedDecidesNothing) {
  save_two_devices();
  Fixture hdd("hdd");
  hdd.timed("hash", 8, {30, 30.3, 29.7});
  hdd.timed("sort", 8, {0.1, 0.1, 0.1})
      .update({{"cache_served", true}, {"scale_to_avoid_cache", 16}});
  save("hdd.json", hdd);

  const Json setting = settings_of({"ssd.json", "hdd.json"})[0];
  EXPECT_EQ(setting["winner_changes"], false);
  EXPECT_EQ(setting["runs"][1]["verdict"], "cached");
  EXPECT_EQ(setting["runs"][1]["cases"][0]["ratio_to_first"], 30);
  EXPECT_FALSE(setting["runs"][1]["cases"][1].contains("ratio_to_first"));
  ASSERT_EQ(joinbench({"report", "ssd.json", "hdd.json"}).status, 0);
  for (const std::string& text : {on_one_line(joinbench({"compare", "ssd.json", "hdd.json"}).out),
                                  read_file(path("report.html"))}) {
    EXPECT_THAT(text, HasSubstr("--scale 16 would avoid that"));
    EXPECT_THAT(text, HasSubstr("take 30 times as long"));
  }
}

TEST_F(Compare, TellsOfTheProcessorAndOfUnregisteredBuffersOnlyWhereTheyCount) {
  Fixture root("root");
  root.document["context"]["engine"]["registered_buffers"] = true;
  root.timed("hash", 8, {1});
  save("root.json", root);
  const auto against_root = [&](const char* bound) {
    Fixture user("user");
    user.document["context"]["engine"]["registered_buffers"] = false;
    user.timed("hash", 8, {1})["bound"] = bound;
    save("user.json", user);
    const Outcome outcome = joinbench({"compare", "root.json", "user.json", "--verbose"});
    return outcome.out + outcome.err;
  };
  EXPECT_THAT(against_root("processor"),
              ::testing::AllOf(HasSubstr("ulimit -l"), HasSubstr("On user, the disk outruns")));
  EXPECT_THAT(against_root("device"),
              Not(::testing::AnyOf(HasSubstr("ulimit -l"), HasSubstr("outruns"))));
}

TEST_F(Compare, PairsCasesThatRanOnOtherCountsOfThreadsAndSaysSo) {
  save_two_devices();
  Fixture server("server");
  server.timed("hash", 8, {0.5})["threads"] = 16;
  save("server.json", server);
  EXPECT_EQ(settings_of({"ssd.json", "server.json"})[0]["runs"][1]["cases"][0]["ratio_to_first"],
            0.5);
  EXPECT_THAT(joinbench({"compare", "ssd.json", "server.json"}).err,
              HasSubstr("differ: ssd has 1 and server has 16"));
}

TEST_F(Compare, KeepsUnlikeDevicesOfOneNameApart) {
  for (const char* model : {"860 EVO", "860 QVO"}) {
    Fixture fixture("samsung-ssd-860");
    fixture.document["context"]["device"] = {{"model", model}, {"size_bytes", 1024}};
    fixture.timed("hash", 8, {1});
    save(std::string(model) + ".json", fixture);
  }
  const Json runs =
      Json::parse(joinbench({"compare", ".", "--format=json"}).out)["comparisons"][0]["runs"];
  EXPECT_EQ(runs[0]["device"], "samsung-ssd-860, 860 EVO");
  EXPECT_EQ(runs[1]["device"], "samsung-ssd-860, 860 QVO");
}

TEST_F(Compare, HeadsRunsOfOneDeviceByWhatDiffersAndDoubtsAnotherProcessor) {
  for (const std::string version : {"15.1", "18.1"}) {
    Fixture fixture("ssd");
    fixture.timed("pg", 8, {1}).update({{"database", "PostgreSQL"}, {"database_version", version}});
    save(version + ".json", fixture);
    fixture.document["context"]["label"] = "on" + version;
    fixture.document["context"]["cpu"] = {{"model", "cpu" + version}};
    save("cpu/" + version + ".json", fixture);
  }
  EXPECT_THAT(joinbench({"compare", "15.1.json", "18.1.json"}).out,
              ContainsRegex("ssd, PostgreSQL 15.1 +ssd, PostgreSQL 18.1"));
  EXPECT_THAT(joinbench({"compare", "cpu"}).err, HasSubstr("The processors differ"));
}

TEST_F(Compare, ShowsTwoDevicesInAHundredColumnsWithBarsAndReasons) {
  for (const std::string& label : {std::string(60, 'a'), std::string("hdd")}) {
    Fixture fixture(label);
    fixture.document["context"]["workload"]["scale"] = 0.1;
    fixture.timed(std::string(70, 'x'), 8, {1, 1, 1})["disturbed"] = true;
    if (label == "hdd") fixture.timed("sort", 8, {2, 2, 2});
    save(label + ".json", fixture);
  }
  const std::string text = joinbench({"compare", "."}).out;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    EXPECT_LE(std::ranges::count_if(line, [](char byte) { return (byte & 0xC0) != 0x80; }), 100)
        << line;
  }
  EXPECT_THAT(text, ContainsRegex("sort +not run +████████ +2.00 s +2.00×"));
  EXPECT_THAT(text, HasSubstr("The tables and memory are at --scale 0.1."));
}

TEST_F(Compare, AdvisesOnSweptOptionsAndSaysWhatTheOthersCost) {
  Fixture fixture("ssd");
  for (const auto& [depth, seconds] : {std::pair{1, 9.0}, {8, 1.0}, {32, 2.0}}) {
    fixture.timed("hash", 8, std::vector(3, seconds), {"queue_depth", depth});
  }
  save("a.json", fixture);
  const std::string text = on_one_line(joinbench({"compare", "a.json"}).out);
  EXPECT_THAT(text, HasSubstr("use hash queue_depth:8. queue_depth:32 takes 2.0 times as long and "
                              "queue_depth:1 9.0 times."));
}

TEST_F(Compare, NamesTheMemoryInWhichADatabaseFailed) {
  Fixture fixture("ssd");
  for (const int memory_mib : {8, 16}) {
    fixture.unfinished("duck", memory_mib, "skipped")["database"] = "Duck";
    fixture.timed("duck", 3 * memory_mib, {1, 1.2, 1.1})["database"] = "Duck";
  }
  save("a.json", fixture);
  EXPECT_THAT(joinbench({"compare", "a.json"}).out,
              HasSubstr("duck did not finish in 8MiB or 16MiB, and no memory from 24MiB to 48MiB"));
}

TEST_F(Compare, AMedianThatSeemsToContradictItsMarginIsExplained) {
  Fixture fixture("ssd");
  fixture.timed("hash", 8, {1, 1.01, 0.99, 3, 3.1, 2.9, 3});
  fixture.timed("sort", 8, {2, 2.01, 1.99});
  fixture.number_rounds();
  save("a.json", fixture);
  EXPECT_THAT(joinbench({"compare", "a.json"}).out,
              HasSubstr("r Beside the fastest, which then took 1.00 s, sort took 2.00 s."));
}

TEST_F(Compare, LabelsStayText) {
  save_two_devices("=1+1,\"a|b\" </script>\x1b[2J");
  const auto view = [&](const char* format) {
    return joinbench({"compare", "ssd.json", "hdd.json", "--format", format}).out;
  };
  EXPECT_THAT(view("csv"), HasSubstr(",\"'=1+1,\"\"a|b\"\" </script>?[2J\","));
  EXPECT_THAT(view("markdown"), HasSubstr("| =1+1,\"a\\|b\" &lt;/script&gt;?\\[2J |"));
  EXPECT_THAT(view("markdown"), Not(HasSubstr("<")));
  EXPECT_THAT(view("table"), Not(HasSubstr("\x1b")));
}

TEST_F(Compare, ReadsUtf8WithItsMarkAndNoOtherEncoding) {
  save_two_devices("caf\u00e9");
  const std::string expected = joinbench({"compare", "ssd.json"}).out;
  std::string text = read_file(path("ssd.json"));
  write_file(path("ssd.json"), "\xEF\xBB\xBF" + text);
  EXPECT_EQ(joinbench({"compare", "ssd.json"}).out, expected);
  write_file(path("ssd.json"), text.replace(text.find("\u00e9"), 2, "\xE9"));
  EXPECT_THAT(joinbench({"compare", "ssd.json"}).err, HasSubstr("not JSON in UTF-8"));
}

TEST_F(Compare, RefusesBadFilesByNameAndCause) {
  Fixture mistyped("ssd");
  mistyped.timed("hash", 8, {1})["real_time"] = "fast";
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"", "empty"},
      {"{\"a\": NaN}", "line 1"},
      {"{\"a\": 1, \"a\": 2}", "repeated"},
      {std::string(100000, '['), "nested deeper"},
      {"[]", "not as `joinbench run`"},
      {"{\"context\": {\"format_version\": 2}}", "newer joinbench"},
      {mistyped.document.dump(), "real_time"}};
  for (const auto& [content, cause] : cases) {
    write_file(path("bad.json"), content);
    const Outcome outcome = joinbench({"compare", "bad.json"});
    EXPECT_EQ(outcome.status, 2) << outcome;
    EXPECT_THAT(outcome.err, ::testing::AllOf(HasSubstr("bad.json"), HasSubstr(cause)));
  }
}

TEST_F(Compare, NeverOverwritesAnInput) {
  save_two_devices();
  const std::string before = read_file(path("ssd.json"));
  EXPECT_EQ(joinbench({"compare", ".", "--output", "ssd.json"}).status, 2);
  EXPECT_EQ(joinbench({"report", ".", "--output", "ssd.json"}).status, 2);
  EXPECT_EQ(read_file(path("ssd.json")), before);
}

}  // namespace
}  // namespace joinbench::bench
