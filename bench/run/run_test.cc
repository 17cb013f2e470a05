// `run`, `probe`, `list` and `advise`, as a user meets them.
#include <unistd.h>

#include <sstream>

#include "bench/testing/run_fixture.h"
#include "io/units.h"

namespace joinbench::bench {
namespace {

namespace fs = std::filesystem;
using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::Not;

using RunCommand = RunFixture;

TEST_F(RunCommand, WritesAResultWhoseFiguresAddUp) {
  const Outcome outcome = run({"--benchmark_repetitions=2", "--verbose"});
  ASSERT_EQ(outcome.status, 0) << outcome;
  EXPECT_THAT(outcome.out, ContainsRegex("dynamic-hash .* MB/s"));
  expect_right_answers(4);
  const Json context = result()["context"];
  EXPECT_EQ(context["partial"], false);
  for (const Json& join : joins_of(result())) {
    EXPECT_GT(join["spill_write_bytes"], 0);
    EXPECT_LE(join["peak_memory_bytes"], io::kMiB);
    EXPECT_GT(join["predicted_seconds"], 0);
    const double read_bytes = join["read_bytes"];
    if (context["filesystem"]["cached"] == false && join.contains("kernel_read_bytes")) {
      EXPECT_NEAR(join["kernel_read_bytes"], read_bytes, 0.02 * read_bytes);
    }
    if (join["repetition_index"] != 0) continue;
    double phase_bytes = 0;
    for (const Json& phase : join["phases"]) {
      phase_bytes += phase["read_bytes"].get<double>();
    }
    EXPECT_EQ(phase_bytes, read_bytes);
  }
  EXPECT_THAT(read_file(path("out.json")), Not(HasSubstr(scratch_.path().filename().string())));
  if (context["filesystem"]["cached"] == true) return;
  const Outcome checked = run_process(command({"check", "out.json"}));
  EXPECT_EQ(checked.status, 0) << checked;
}

TEST_F(RunCommand, InterleavesRepetitionsAndFilesThemByCase) {
  const Outcome outcome = run({"--benchmark_repetitions=3", "--verbose"});
  std::string order;
  std::istringstream lines(outcome.err);
  for (std::string line; std::getline(lines, line);) {
    if (const size_t at = line.find("] tiny/"); at != line.npos) order += line[at + 7];
  }
  EXPECT_EQ(order, "djjddj");
  const Json entries = result()["benchmarks"];
  ASSERT_EQ(entries.size(), 12U);
  std::vector<double> times = {entries[0]["real_time"], entries[1]["real_time"],
                               entries[2]["real_time"]};
  std::sort(times.begin(), times.end());
  EXPECT_EQ(entries[4]["name"], "tiny/dynamic-hash/memory:1MiB_median");
  EXPECT_EQ(entries[4]["real_time"], times[1]);
}

TEST_F(RunCommand, RepeatsWithAControlAndEndsAsCompareDoes) {
  write_workload("algorithms: [dynamic-hash, jm2]\nmemory: 1MiB\ntime_budget: 0.5s\n");
  const Outcome outcome = run({"--verbose"});
  ASSERT_EQ(outcome.status, 0) << outcome;
  const Json context = result()["context"];
  EXPECT_EQ(context["partial"], false);
  EXPECT_EQ(context["evidence"]["budget_seconds"], 0.5);
  EXPECT_EQ(context["evidence"]["comparisons"], 1);
  EXPECT_GE(context["evidence"]["control"]["seconds"].size(), 3U);
  const auto conclusion = [](const std::string& text) {
    const size_t start = text.find("In short\n\n") + 10;
    return text.substr(start, text.find("\n\n", start) - start);
  };
  EXPECT_THAT(conclusion(outcome.out), HasSubstr("two entries of one plan"));
  EXPECT_EQ(conclusion(outcome.out),
            conclusion(run_process(command({"compare", "out.json", "--verbose"})).out));
}

TEST_F(RunCommand, TakesItsBudgetFromTheFlagBeforeTheWorkload) {
  write_workload("algorithms: [dynamic-hash, jm2]\nmemory: 1MiB\ntime_budget: 7s\n");
  EXPECT_THAT(run({"--dry-run"}).out, HasSubstr("budget   up to 7.00 s"));
  EXPECT_THAT(run({"--dry-run", "--time-budget", "9s"}).out, HasSubstr("budget   up to 9.00 s"));
  EXPECT_THAT(run({"--dry-run", "--benchmark_repetitions=2"}).out, Not(HasSubstr("budget")));
  expect_refusal(run({"--time-budget", "soon"}), "--time-budget takes a time");
  write_workload("algorithms: [jm2]\ntime_budget: soon\n");
  expect_refusal(run(), "'time_budget' takes a time");
}

TEST_F(RunCommand, ResumesWithALargerBudget) {
  write_workload("algorithms: [dynamic-hash]\nmemory: 1MiB\n");
  ASSERT_EQ(run({"--time-budget", "0"}).status, 0);
  const std::vector<Json> before = joins_of(result());
  EXPECT_EQ(before.size(), 3U);
  ASSERT_EQ(run({"--resume"}).status, 0);
  EXPECT_EQ(joins_of(result()), before);

  write_workload("algorithms: [dynamic-hash, jm2]\nmemory: 1MiB\n");
  ASSERT_EQ(run({"--force", "--time-budget", "0", "--benchmark_filter=hash"}).status, 0);
  ASSERT_EQ(run({"--resume", "--time-budget", "0.5s"}).status, 0);
  EXPECT_EQ(result()["context"]["evidence"]["budget_seconds"], 0.5);
  EXPECT_EQ(joins_of(result()).back()["algorithm"], "jm2");
  EXPECT_GT(joins_of(result()).back()["round"], 3);
}

TEST_F(RunCommand, LetsDevicesTakeTurnsRoundByRound) {
  const Outcome outcome =
      run({"--dir", "disk", "--dir", ".", "--label", "a", "--label", "b", "--profile",
           "profile.json", "--profile", "profile.json", "--benchmark_repetitions=3", "--verbose"});
  ASSERT_EQ(outcome.status, 0) << outcome;
  std::string order;
  std::istringstream lines(outcome.err);
  for (std::string line; std::getline(lines, line);) {
    if (line.find("] tiny/") != line.npos) order += line.back();
  }
  EXPECT_EQ(order, "aabbbbaaaabb");
  EXPECT_EQ(result("out-b.json")["context"]["evidence"]["alternated"], Json::array({"a", "b"}));
}

TEST_F(RunCommand, TakesGoogleBenchmarksFlags) {
  EXPECT_EQ(run({"--benchmark_list_tests", "--benchmark_filter=-hash"}).out,
            "tiny/jm2/memory:1MiB\n");
  expect_refusal(run({"--benchmark_filter=nothing"}), "matches no case");
  expect_refusal(run({"--benchmark_filter=("}), "not a regular expression");
  expect_refusal(run({"--benchmark_repetitions=0"}), "whole number");
  expect_refusal(run({"--benchmark_fliter=jm2"}), "did you mean 'filter'");

  const Outcome outcome = run_process(command(
      {"run", "tiny.yaml", "--profile", "profile.json", "--allow-cached",
       "--benchmark_filter=jm2.*MiB$", "--benchmark_out=out.json", "--benchmark_format=json"}));
  ASSERT_EQ(outcome.status, 0) << outcome;
  expect_right_answers(1);
  EXPECT_EQ(Json::parse(outcome.out), result());
}

TEST_F(RunCommand, WritesWhatGoogleBenchmarksCompareReads) {
  const std::string script = "/usr/share/benchmark/compare.py";
  if (!fs::exists(script)) GTEST_SKIP() << "needs libbenchmark-tools";
  ASSERT_EQ(run({"--benchmark_repetitions=2"}).status, 0);
  Launch compare = command({script, "--no-color", "benchmarks", "out.json", "out.json"});
  compare.program = "/usr/bin/python3";
  const Outcome outcome = run_process(compare);
  if (outcome.err.find("ModuleNotFoundError") != std::string::npos) GTEST_SKIP() << "needs SciPy";
  ASSERT_EQ(outcome.status, 0) << outcome;
  EXPECT_THAT(outcome.out, ContainsRegex("tiny/jm2/memory:1MiB_median +\\+0.0000"));
}

TEST_F(RunCommand, NeverOverwritesByAccident) {
  write_file(path("out.json"), "precious");
  EXPECT_THAT(run().err, HasSubstr("--force"));
  EXPECT_EQ(run({"--resume"}).status, 2);
  EXPECT_EQ(read_file(path("out.json")), "precious");
  EXPECT_EQ(run({"--force", "--output", "tiny.yaml"}).status, 2);
  EXPECT_EQ(run({"--force"}).status, 0);
  expect_right_answers(2);
}

TEST_F(RunCommand, KeepsLabelsAsTextAndDefaultPathsApart) {
  const Launch launch = command({"run", "tiny.yaml", "--profile", "profile.json", "--allow-cached",
                                 "--label", "../x</script>\xff", "--machine", "../.."});
  ASSERT_EQ(run_process(launch).status, 0);
  ASSERT_EQ(run_process(launch).status, 0);
  std::set<std::string> files;
  for (const auto& entry : fs::directory_iterator(path("results/unnamed/x-script"))) {
    files.insert(entry.path());
  }
  ASSERT_EQ(files.size(), 2U);
  EXPECT_THAT(*files.begin(), ContainsRegex("/20[0-9-]{8}-tiny\\.json$"));
  EXPECT_EQ(Json::parse(read_file(*files.begin()))["context"]["label"], "../x</script>\uFFFD");
}

TEST_F(RunCommand, GivesEachFolderAFileAndComparesThem) {
  const Outcome outcome =
      run({"--dir", "disk", "--dir", ".", "--label", "one", "--label", "two", "--profile",
           "profile.json", "--profile", "profile.json", "--emulated"});
  ASSERT_EQ(outcome.status, 0) << outcome;
  expect_right_answers(2, 1, "out-one.json");
  expect_right_answers(2, 1, "out-two.json");
  EXPECT_EQ(result("out-two.json")["context"]["provenance"], "emulated");
  EXPECT_THAT(outcome.out, ContainsRegex("one \\(emulated\\)[^\n]*two \\(emulated\\)"));
  expect_refusal(run({"--dir", "disk", "--dir", ".", "--label", "one"}), "one for each --dir");
}

TEST_F(RunCommand, StripesSpillAndAccountsForEachFolder) {
  ASSERT_EQ(run({"--stripe", "."}).status, 0);
  expect_right_answers(2);
  for (const Json& join : joins_of(result())) {
    const uint64_t first = join["folders"][0]["write_bytes"];
    const uint64_t second = join["folders"][1]["write_bytes"];
    EXPECT_GT(std::min(first, second), 0U);
    EXPECT_EQ(first + second, join["write_bytes"]);
  }
}

TEST_F(RunCommand, SkipsTheHopelessAndTimesOutTheSlowButGoesOn) {
  write_workload("algorithms: [nested-loop, dynamic-hash]\nmemory: 1MiB\nrepetitions: 2\n", 4);
  write_profile("profile.json", 1e12, 1e-6);
  ASSERT_EQ(run({"--time-limit", "1s", "--benchmark_filter=nested"}).status, 0);
  EXPECT_EQ(result()["unfinished"][0]["status"], "skipped");

  const Outcome outcome =
      run({"--time-limit", "20ms", "--try-all", "--force", "--benchmark_filter=nested"});
  ASSERT_EQ(outcome.status, 0) << outcome;
  EXPECT_THAT(outcome.out, HasSubstr("timed out"));
  ASSERT_EQ(run({"--benchmark_filter=hash", "--resume"}).status, 0);
  EXPECT_EQ(result()["unfinished"][0]["status"], "timed_out");
  expect_right_answers(2, 4);
}

TEST_F(RunCommand, AnnouncesWhatFurtherRoundsMayWrite) {
  write_workload("algorithms: [dynamic-hash, jm2]\nmemory: 1MiB\ntime_budget: 0.1s\n");
  std::string said = run().err;
  std::ranges::replace(said, '\n', ' ');
  EXPECT_THAT(said, ContainsRegex("may take up to 100 ms and [0-9.]+ .iB more"));
}

TEST_F(RunCommand, WritesNoMoreThanItsLimitToTireADeviceAndSaysIfThatWasTooLittle) {
  expect_refusal(run({"--write-limit", "1GiB"}), "--sustained");
  const Outcome outcome = run({"--sustained", "--write-limit", "32MiB"});
  ASSERT_EQ(outcome.status, 0) << outcome;
  EXPECT_THAT(outcome.err, HasSubstr("up to 32 MiB"));
  const Json context = result()["context"];
  EXPECT_LE(context["soaking"]["written_bytes"], 32 << 20);
  EXPECT_THAT(context["warning_codes"].dump(), HasSubstr("no_slowdown"));
  EXPECT_GT(context.at("readings").at(0).at("write_bytes_per_second"), 0);
  EXPECT_FALSE(context.at("readings").at(0).contains("gauge_bytes"));
  EXPECT_FALSE(joins_of(result()).at(0).contains("device_state")) << "no gauge watched it";
  EXPECT_THAT(run({"--resume"}).err, HasSubstr("it was run with --sustained"));
}

TEST_F(RunCommand, SeesADriveSlowDownAndRunsItsFirstRoundsAgain) {
  if (const std::string problem = spindle_problem(); !problem.empty()) GTEST_SKIP() << problem;
  write_workload("algorithms: [dynamic-hash]\nmemory: [4MiB, 6MiB]\ntime_budget: 0.1s\n", 12);
  const std::string line =
      R"("$0" run tiny.yaml --dir "$SPINDLE_DIR" --profile profile.json --output out.json)";
  Launch spindle = command({"-m", "qlc-ssd,cache=280,lasting-rate=50,drain-rate=0", "sh", "-c",
                            line, JOINBENCH_PROGRAM});
  spindle.program = JOINBENCH_SOURCE_DIR "/tools/spindle/spindle";
  const Outcome outcome = run_process(spindle);
  ASSERT_EQ(outcome.status, 0) << outcome;
  EXPECT_THAT(outcome.out, HasSubstr("The drive has two speeds"));
  size_t sustained = 0;
  for (const Json& join : joins_of(result())) {
    if (join["device_state"] != "sustained") continue;
    ++sustained;
    EXPECT_GT(join["written_before_bytes"], 280 << 20);
  }
  EXPECT_GE(sustained, 6U);
}

TEST_F(RunCommand, DryRunTellsTheCostAndWritesNothing) {
  const Outcome outcome = run({"--dry-run", "--scale", "100"});
  ASSERT_EQ(outcome.status, 0) << outcome;
  EXPECT_THAT(outcome.out, ContainsRegex("predicted:\n  time .*\n  space .*iB.*\n  written .*GiB"));
  EXPECT_FALSE(fs::exists(path("out.json")));
}

TEST_F(RunCommand, PlansEveryBuiltInSuiteAtATenthAndSkipsWhatLacksMemory) {
  const auto plan = [&](const std::string& suite, const char* scale) {
    return run_process(command({"run", suite, "--scale", scale, "--dry-run", "--allow-cached",
                                "--profile", "profile.json"}));
  };
  const Json listing = Json::parse(run_joinbench({"list", "--json"}).out);
  for (const std::string suite : listing["suites"]) {
    const Outcome outcome = plan(suite, "0.1");
    EXPECT_EQ(outcome.status, 0) << suite << outcome;
  }
  EXPECT_THAT(plan("io", "0.5").err, ContainsRegex("skipping [^ ]*: .*at least"));
}

TEST_F(RunCommand, TimesIndexesApartAndSharesThem) {
  write_file(path("tiny.yaml"), R"(
left: {rows: 200, row_size: 64, keys: uniform}
right: {rows: 20000, row_size: 64, keys: unique}
algorithms: [index-nested-loop, db2-hybrid, two-index, dynamic-hash]
memory: 1MiB
repetitions: 1
)");
  const Outcome outcome = run();
  ASSERT_EQ(outcome.status, 0) << outcome;
  const std::vector<Json> joins = joins_of(result());
  ASSERT_EQ(joins.size(), 4U);
  EXPECT_EQ(joins[0]["write_bytes"], 0);
  EXPECT_GT(joins[0]["index_build_seconds"], 0);
  EXPECT_EQ(joins[0]["index_build_seconds"], joins[1]["index_build_seconds"]);
  EXPECT_FALSE(joins[3].contains("index_build_seconds"));
}

TEST_F(RunCommand, LetsAutoUseTheIndexOfItsRivals) {
  write_file(path("tiny.yaml"), R"(
left: {rows: 1, row_size: 64, keys: uniform}
right: {rows: 400000, row_size: 64, keys: unique}
memory: 1MiB
repetitions: 1
experiments:
  - {name: indexed, algorithms: [auto, db2-hybrid]}
  - {name: bare, algorithms: [auto, jm2]}
)");
  const Outcome outcome = run({"--benchmark_filter=auto"});
  ASSERT_EQ(outcome.status, 0) << outcome;
  const std::vector<Json> joins = joins_of(result());
  ASSERT_EQ(joins.size(), 2U);
  EXPECT_LT(joins[0]["read_bytes"], 100'000);
  EXPECT_GT(joins[1]["read_bytes"], 400'000 * 64);
}

TEST_F(RunCommand, WritesATraceThatFioReplaysToTheSameBytes) {
  ASSERT_EQ(run({"--trace", "logs", "--benchmark_filter=hash"}).status, 0);
  const Json join = joins_of(result()).at(0);
  // fio leaves the requests in flight at the end of a log out of its totals, so allow it only one.
  const fs::path job_file = path("logs/1-tiny-dynamic-hash-memory-1mib.fio");
  write_file(job_file, read_file(job_file) + "iodepth=1\n");
  const Outcome replay = run_process({.arguments = {"--output-format=json", job_file.filename()},
                                      .folder = path("logs"),
                                      .program = "fio"});
  if (replay.status == 127 || result()["context"]["engine"]["name"] != "io_uring") {
    GTEST_SKIP() << "needs fio and io_uring";
  }
  ASSERT_EQ(replay.status, 0) << replay;
  const Json job = Json::parse(replay.out.substr(replay.out.find('{')))["jobs"].back();
  EXPECT_EQ(job["read"]["io_bytes"], join["read_bytes"]);
  EXPECT_EQ(job["write"]["io_bytes"], join["write_bytes"]);
}

TEST_F(RunCommand, RunsSmokeWithinTheBudgetAndItsAllowance) {
  const Outcome outcome =
      run_process(command({"run", "smoke", "--allow-cached", "--output", "out.json"}));
  ASSERT_EQ(outcome.status, 0) << outcome;
  const Json listing = Json::parse(run_joinbench({"list", "--json"}).out);
  EXPECT_EQ(joins_of(result()).size(), listing["algorithms"].size());
  if (result()["context"]["build"]["type"] == "Release") {
    EXPECT_LE(outcome.peak_rss_bytes, (1 + 24) * io::kMiB);
  }
}

using OtherCommands = RunFixture;

TEST_F(OtherCommands, ProbeWritesAProfileThatRunTakesAsItsDevices) {
  const Outcome outcome = run_process(command({"probe", "--brief", "--long", "--write-limit", "16M",
                                               "--allow-cached", "--output", "probe.json"}));
  ASSERT_EQ(outcome.status, 0) << outcome;
  const Json profile = result("probe.json")["device_profile"];
  EXPECT_GT(profile["sequential_read_bytes_per_second"], 0);
  EXPECT_EQ(profile["write_cache"]["written_bytes"], 16 * io::kMiB);

  const Outcome reused = run({"--profile", "probe.json"});
  EXPECT_THAT(reused.err, Not(HasSubstr("another device")));
  EXPECT_EQ(result()["context"]["device_profile"]["random_read_seconds"],
            profile["random_read_seconds"]);
  EXPECT_THAT(run({"--force"}).err, HasSubstr("another device"));
  EXPECT_EQ(run_process(command({"probe", "--allow-cached", "--output", "out.json"})).status, 2);
}

TEST_F(OtherCommands, ListNamesAlgorithmsKindsAndSuites) {
  const Json listing = Json::parse(run_joinbench({"list", "--json"}).out);
  EXPECT_THAT(listing["suites"].get<Arguments>(), ::testing::IsSupersetOf({"smoke", "quick"}));
  const std::string text = run_joinbench({"list"}).out;
  for (const Json& algorithm : listing["algorithms"]) {
    EXPECT_THAT(text, HasSubstr("\n" + algorithm["name"].get<std::string>() + " "));
    EXPECT_EQ(algorithm["kinds"][0], "inner");
  }
}

TEST_F(OtherCommands, AdviseTurnsFromTheIndexWhenSeeksAreDear) {
  const auto advice = [&](const std::string& profile) {
    return run_process(command({"advise", "--left", "1MiB", "--right", "4GiB", "--memory", "64M",
                                "--matches", "16384", "--indexed", "--all", "--profile", profile}));
  };
  const auto index_comes_first = [](const std::string& text) {
    return text.find("\nindex-nested-loop") < text.find("\ndynamic-hash");
  };
  write_profile("hdd.json", 180e6, 8e-3);
  write_profile("ssd.json", 500e6, 1e-4);
  const Outcome on_hdd = advice("hdd.json");
  ASSERT_EQ(on_hdd.status, 0) << on_hdd;
  EXPECT_FALSE(index_comes_first(on_hdd.out)) << on_hdd;
  EXPECT_THAT(on_hdd.out, HasSubstr("bound by seeks"));
  EXPECT_THAT(on_hdd.out, HasSubstr("Predicted from the profile of hdd (emulated)"));
  EXPECT_TRUE(index_comes_first(advice("ssd.json").out));

  write_profile("broken.json", 0, 1e-4);
  expect_refusal(advice("broken.json"), "must be a number above zero");
  expect_refusal(advice("tiny.yaml"), "tiny.yaml");
}

}  // namespace
}  // namespace joinbench::bench
