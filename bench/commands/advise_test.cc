// `advise` on the built-in drives, as a user meets it.
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "bench/testing/process.h"
#include "io/testing/scratch.h"

namespace joinbench::bench {
namespace {

using Json = nlohmann::json;
using Arguments = std::vector<std::string>;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;

constexpr double kInputBytes = 5.0 * (1U << 30U);

Outcome advise(Arguments arguments) {
  arguments.insert(arguments.begin(), {"advise", "--left", "1GiB", "--right", "4GiB"});
  return run_joinbench(arguments);
}

Json advice(Arguments arguments) {
  arguments.insert(arguments.end(), {"--format", "json"});
  const Outcome outcome = advise(arguments);
  EXPECT_EQ(outcome.status, 0) << outcome;
  return Json::parse(outcome.out);
}

TEST(Advise, EveryDriveIsCreditedAndNoJoinBeatsItsRate) {
  const Json listing = Json::parse(run_joinbench({"list", "--json"}).out);
  ASSERT_GE(listing["drives"].size(), 8);
  for (const std::string name : listing["drives"]) {
    SCOPED_TRACE(name);
    const Json& figures = listing["drive_profiles"][name]["figures"];
    // Without one of these, the default of an ordinary SSD would pass for the drive's own.
    for (const char* key : {"sequential_read_bytes_per_second", "sequential_write_bytes_per_second",
                            "random_read_seconds", "random_write_seconds",
                            "sequential_read_seconds", "random_reads_per_second"}) {
      ASSERT_TRUE(figures.contains(key)) << key;
    }
    const Json scenario = advice({"--drive", name, "--memory", "64M"})["scenarios"][0];
    const double rate = figures["sequential_read_bytes_per_second"]["value"];
    EXPECT_GT(scenario["predicted_seconds"], kInputBytes / rate);
    const std::string text = advise({"--drive", name, "--memory", "64M"}).out;
    EXPECT_THAT(text, StartsWith(scenario["winner"].get<std::string>() + " is predicted"));
    EXPECT_THAT(text, HasSubstr(name + " (published)"));
    EXPECT_THAT(text, HasSubstr(listing["drive_profiles"][name]["source"].get<std::string>()));
    EXPECT_THAT(text, HasSubstr("Assumed: "));
  }
}

TEST(Advise, KeepsTheDevicesInTheUsersOrderAndNamesTheProcessorAtTheTop) {
  const std::string saved = JOINBENCH_SOURCE_DIR "/bench/results/version-1/result.json";
  const Json context = Json::parse(read_file(saved))["context"];
  const Arguments flags = {"--memory", "64M", "--drive", "gp3", "--profile", saved, "--drive=smr"};
  const Json json = advice(flags);
  Arguments order;
  for (const Json& scenario : json["scenarios"]) {
    order.push_back(scenario["device"]);
  }
  EXPECT_EQ(order, (Arguments{"gp3", context["label"], "smr"}));
  const std::string text = advise(flags).out;
  const std::string top = text.substr(0, text.find("\n\n"));
  EXPECT_THAT(top, HasSubstr("on gp3 (published)"));
  EXPECT_THAT(top, HasSubstr(context["cpu"]["model"].get<std::string>()));
}

TEST(Advise, WithRoomForATableGp3TakesWhatItsAllowanceDictates) {
  const Json json = advice({"--drive", "gp3", "--memory", "2GiB"});
  const double seconds = kInputBytes / (125U << 20U);
  EXPECT_NEAR(json["scenarios"][0]["predicted_seconds"], seconds, 0.1 * seconds);
}

Json large_join_on(const std::string& flag, const std::string& device) {
  const Outcome outcome = run_joinbench({"advise", "--left", "100GiB", "--right", "200GiB",
                                         "--memory", "1GiB", flag, device, "--format", "json"});
  EXPECT_EQ(outcome.status, 0) << outcome;
  return Json::parse(outcome.out);
}

TEST(Advise, PricesASpillThroughTheWriteCacheAndPastIt) {
  const Json best = large_join_on("--drive", "qlc-ssd")["scenarios"][0]["ranking"][0];
  const double seconds = best["read_bytes"].get<double>() / 560e6 + 42e9 / 530e6 +
                         (best["write_bytes"].get<double>() - 42e9) / 80e6;
  EXPECT_NEAR(best["predicted_seconds"], seconds, 0.1 * seconds);
  EXPECT_GT(best["slowdown_seconds"], seconds / 2);
}

TEST(Advise, SaysHowADriveSlowsDown) {
  const std::string text = advise({"--drive", "smr,st1,gp3", "--memory", "64M"}).out;
  EXPECT_THAT(text,
              HasSubstr("after 20 GiB, and then sustains writes to many files in turn at 27"));
  EXPECT_THAT(text, HasSubstr("sustains writes at 41.9 MB/s and reads at 41.9 MB/s"));
}

TEST(Advise, WarnsOfASpillThatIsLargerThanAnythingTheProfileSaw) {
  const io::testing::Scratch scratch;
  const auto warnings_after = [&](uint64_t written_bytes) {
    const Json file = {{"device_profile",
                        {{"sequential_read_bytes_per_second", 500e6},
                         {"sequential_write_bytes_per_second", 500e6},
                         {"random_read_seconds", 1e-4},
                         {"random_write_seconds", 1e-4},
                         {"sequential_read_seconds", 1e-4},
                         {"random_reads_per_second", 1e5},
                         {"seek_bound", false},
                         {"file_bytes", written_bytes}}}};
    write_file(scratch.path() / "ssd.json", file.dump());
    return large_join_on("--profile", scratch.path() / "ssd.json")["warnings"].dump();
  };
  EXPECT_THAT(warnings_after(uint64_t{1} << 30U), HasSubstr("saw only 1 GiB written"));
  EXPECT_EQ(warnings_after(uint64_t{1} << 40U), "[]");
}

TEST(Advise, DrivesHaveTheRatesOfTheirSources) {
  const Json drives = Json::parse(run_joinbench({"list", "--json"}).out)["drive_profiles"];
  const auto reads = [&](const char* name) {
    return drives[name]["figures"]["sequential_read_bytes_per_second"];
  };
  EXPECT_EQ(reads("micron-7300-pro"), Json({{"value", 3000e6}, {"basis", "published"}}));
  EXPECT_EQ(reads("samsung-970-evo")["value"], 3400e6);
  // Only its mean over the platter is published.
  EXPECT_NEAR(reads("desktop")["value"], 198e6, 1e6);
  EXPECT_EQ(reads("desktop")["basis"], "assumed");
}

Json figures_of(const std::string& drive) {
  return advice({"--drive", drive, "--memory", "2GiB"})["devices"][0]["figures"];
}

void expect_figure(const Json& figure, double value, const char* basis) {
  EXPECT_NEAR(figure.at("value"), value, 1e-3 * value);
  EXPECT_EQ(figure.at("basis"), basis);
}

TEST(Advise, PricesAJoinOnAVolumeWithSettingsAndOnAnInstance) {
  const Arguments flags = {"--drive=gp3,rate=500,iops=8000,price=0.2", "--drive=gp3,price=0.1",
                           "--drive=m6gd.xlarge", "--drive=gp3,rate=1000", "--memory=2GiB"};
  const Json json = advice(flags);
  // The last is held to 3,000 operations of 256 KiB.
  const std::vector<double> rates = {500e6, 125 << 20U, 318762880, 3000 * (256 << 10U)};
  for (size_t at = 0; at < rates.size(); ++at) {
    EXPECT_NEAR(json["scenarios"][at]["predicted_seconds"].get<double>() * rates[at] / kInputBytes,
                1.1, 0.1)
        << at;
    EXPECT_EQ(json["devices"][at]["provenance"], at % 3 == 0 ? "given" : "published");
    EXPECT_EQ(json["scenarios"][at].contains("predicted_cost"), at < 2);
  }
  const Json& first = json["scenarios"][0];
  EXPECT_DOUBLE_EQ(first["predicted_cost"], first["predicted_seconds"].get<double>() * 0.2 / 3600);
  const std::string text = advise(flags).out;
  EXPECT_THAT(text, HasSubstr("the join costs 0.000"));
  EXPECT_THAT(text, HasSubstr("cost of a join"));
  EXPECT_THAT(text, HasSubstr("Given: a cap on requests 8,000/s, a cap on transfers 500 MB/s.\n"));
}

TEST(Advise, ASettingChangesTheFiguresThatFollowFromIt) {
  const Json disk = figures_of("nearline,rpm=15000,seek=7.1");
  // Half a turn, and half of the seek that 85 reads a second leave at 7,200 rpm.
  expect_figure(disk["random_read_seconds"], 2e-3 + (1 / 85.0 - 1 / 240.0) / 2, "derived");
  expect_figure(disk["sequential_read_bytes_per_second"], 265e6, "published");
  const Json ssd = figures_of("qlc-ssd,rate=280,cache=4096,write-iops=900");
  expect_figure(ssd["sequential_write_bytes_per_second"], 265e6, "derived");
  expect_figure(ssd["slowdown.burst_bytes"], 0x1p32, "given");
  expect_figure(ssd["random_writes_per_second"], 900, "given");
  expect_figure(figures_of("smr,band=19,clean=2")["slowdown.scattered_write_bytes_per_second"],
                1 / (2 / (19 * 0x1p20) + 1 / 190e6), "assumed");
  expect_figure(figures_of("st1,rate=100,lasting-rate=50,credit=1")["slowdown.burst_bytes"], 0x1p31,
                "derived");
  EXPECT_FALSE(figures_of("st1,rate=40").contains("slowdown.burst_bytes"));
}

TEST(Advise, TwoDescriptionsOfOneDriveGetOneAnswer) {
  for (const auto& [one, other] :
       {std::pair("st1,credit=off", "st1-baseline"), std::pair("st1,price=1", "st1"),
        std::pair("rate=265,rpm=7200", "nearline"),
        std::pair("rate=318.76288,write-rate=133.311808,iops=59688,write-iops=24449",
                  "m6gd.xlarge")}) {
    const Json both = advice({"--drive", one, "--drive", other, "--memory", "64M"})["scenarios"];
    const double seconds = both[1]["predicted_seconds"];
    EXPECT_NEAR(both[0]["predicted_seconds"], seconds, 0.01 * seconds) << one;
  }
}

TEST(Advise, CallsNoFigureOfAnUnnamedDrivePublished) {
  for (const char* drive : {"rate=500,iops=8000", "rate=200,rpm=5400,seek=20"}) {
    const Json device = advice({"--drive", drive, "--memory", "64M"})["devices"][0];
    EXPECT_THAT(device.dump(), Not(HasSubstr("published")));
    EXPECT_EQ(device["figures"]["sequential_read_bytes_per_second"]["basis"], "given");
  }
}

TEST(Advise, ALimitOnRequestsHoldsLookupsThatComeOneAtATime) {
  const Json json = advice({"--drive", "rate=500,iops=100", "--memory", "64M", "--indexed"});
  const Json& ranking = json["scenarios"][0]["ranking"];
  const auto lookups = std::ranges::find_if(
      ranking, [](const Json& ranked) { return ranked["algorithm"] == "index-nested-loop"; });
  ASSERT_NE(lookups, ranking.end());
  // Nearly every row of the left table needs a page of the right one.
  EXPECT_GT(lookups->at("predicted_seconds"), 0x1p24 / 100);
}

TEST(Advise, SaysWhichSettingsHaveNoEffect) {
  const Json json = advice({"--drive", "nearline,cache=off,retention=on", "--memory", "64M"});
  ASSERT_EQ(json["warnings"].size(), 2);
  EXPECT_THAT(json["warnings"][0], HasSubstr("cannot price 'cache', so it has no effect"));
}

TEST(Advise, NamesTheUpgradeThatLiftsTheLimit) {
  const auto best_upgrade = [](const Arguments& arguments) {
    return advice(arguments)["upgrades"][0]["change"];
  };
  EXPECT_EQ(best_upgrade({"--drive", "gp3,samsung-990-pro", "--memory", "64M,2G"}), "device");
  EXPECT_EQ(best_upgrade({"--drive", "gp3", "--drive", "desktop", "--memory", "64M,2G"}), "memory");
  EXPECT_EQ(best_upgrade({"--drive", "samsung-990-pro", "--memory", "2G", "--row-size", "16"}),
            "cores");
}

TEST(Advise, SaysWhereCompressionPays) {
  const auto pays = [](const char* drive, const char* factor) -> bool {
    return advice(
               {"--drive", drive, "--memory", "64M", "--compressibility", factor})["scenarios"][0]
        .at("compressed")
        .at("pays");
  };
  EXPECT_TRUE(pays("gp3", "3"));
  EXPECT_FALSE(pays("gp3", "1"));
  EXPECT_FALSE(pays("samsung-990-pro", "3"));
  const std::string text = advise({"--drive", "nearline,samsung-990-pro", "--memory", "64M,1G",
                                   "--compressibility", "3"})
                               .out;
  EXPECT_THAT(text, HasSubstr("On nearline (published): yes; "));
  EXPECT_THAT(text, HasSubstr("On samsung-990-pro (published): no; "));
}

TEST(Advise, RanksTheIndexNestedLoopAtBothDepths) {
  const std::string text = advise({"--drive", "gp3", "--memory", "64M", "--indexed", "--all"}).out;
  EXPECT_THAT(text, HasSubstr("\nindex-nested-loop  "));
  EXPECT_THAT(text, HasSubstr("\nindex-nested-loop (32 in flight)  "));
}

TEST(Advise, HasAScenarioForEachCombination) {
  const Json json = advice(
      {"--drive", "st1,gp3,st1", "--memory", "64M,1G", "--memory", "4G", "--threads", "1,8"});
  ASSERT_EQ(json["scenarios"].size(), 2 * 3 * 2);
  const Json alone = advice({"--drive", "gp3", "--memory", "4G", "--threads", "8"});
  EXPECT_EQ(json["scenarios"].back(), alone["scenarios"][0]);
}

TEST(Advise, FoldsTheHopelessAway) {
  const std::string folded = advise({"--drive", "nearline", "--memory", "16M"}).out;
  EXPECT_THAT(folded, HasSubstr("block-nested-loop"));
  EXPECT_THAT(folded, Not(HasSubstr("\nblock-nested-loop  ")));
  EXPECT_THAT(advise({"--drive", "nearline", "--memory", "16M", "--all"}).out,
              HasSubstr("\nblock-nested-loop  "));
}

TEST(Advise, RefusesBadInputByName) {
  const auto expect_refusal = [](const Arguments& arguments, const std::string& cause) {
    const Outcome outcome = advise(arguments);
    EXPECT_EQ(outcome.status, 2) << outcome;
    EXPECT_THAT(outcome.err, HasSubstr(cause));
    EXPECT_EQ(outcome.out, "");
  };
  expect_refusal({"--drive", "nearlin", "--memory", "64M"}, "did you mean 'nearline'");
  for (const auto& [drive, cause] : {std::pair("gp3,rpm=7200", "no setting 'rpm'; it has price"),
                                     {"gp3,rate=5,rate=6", "'rate' is given twice"},
                                     {"gp3,iops=8,000", "NAME=VALUE, not '000'"},
                                     {"gp3,rate=0", "rate takes a number from 0.1 to"},
                                     {"gp3,price=-1", "price takes"},
                                     {"gp3,iops=nan", "iops takes"},
                                     {"gp3,iops=10000001", "iops takes"},
                                     {"nearline,cache=big", "cache takes on, off or"},
                                     {"sata-ssd,cache=100", "both cache and lasting-rate"},
                                     {"rate=500", "give rate and iops"}}) {
    expect_refusal({"--drive", drive, "--memory", "64M"}, cause);
  }
  expect_refusal({"--drive", "gp3", "--memory", "64M,"}, "--memory");
  expect_refusal({"--drive", "gp3", "--memory", "64M,4K"}, "memory");
  expect_refusal({"--drive", "gp3", "--memory", "64M", "--format", "xml"}, "format");
  expect_refusal({"--drive", "gp3", "--memory", "64M", "--compressibility", "0.5"},
                 "from 1 to 1000");
}

}  // namespace
}  // namespace joinbench::bench
