#include <sched.h>
#include <unistd.h>

#include <gmock/gmock.h>

#include "bench/results/privacy.h"
#include "bench/testing/result_files.h"
#include "bench/testing/run_fixture.h"
#include "bench/views/fitness.h"

namespace joinbench::bench {
namespace {

using Json = nlohmann::ordered_json;
using ::testing::HasSubstr;

using Check = WithResultFiles;

TEST_F(Check, PassesResultAndProbeFilesAndSkipsTheSchema) {
  save_two_devices("MB/s and / or 1/2");
  write_file(path("probes/disk.json"), Fixture("disk").document["context"].dump());
  write_file(path("schema.json"), "{}");
  const Outcome outcome = joinbench({"check", "."});
  EXPECT_EQ(outcome.status, 0) << outcome;
  EXPECT_EQ(outcome.out, "3 files checked: ok\n");
}

TEST_F(Check, FailsEachKindOfFaultAndGoesOnToTheNextFile) {
  struct Fault {
    const char* place;
    Json value;
    const char* complaint;
  };
  const std::vector<Fault> faults = {
      {"/benchmarks/1/verified", false, "not verified"},
      {"/benchmarks/1/rows_out", 8, "disagree"},
      {"/benchmarks/0/real_time", -1, "real_time"},
      {"/benchmarks", Json::array(), "no cases"},
      {"/context/provenance", "guessed", "provenance"},
      {"/context/host_name", "x", "private"},
      {"/context/device/serial", "x", "private"},
      {"/context/filesystem/mount_options", "rw,lowerdir=/home/x", "absolute path"},
      {"/context/padding", std::string(1'000'000, 'x'), "1 MB"}};
  save_two_devices();
  for (const Fault& fault : faults) {
    Fixture fixture("ssd");
    fixture.timed("hash", 8, {1, 1});
    fixture.document[Json::json_pointer(fault.place)] = fault.value;
    save("bad.json", fixture);
    const Outcome outcome = joinbench({"check", "bad.json", "ssd.json"});
    EXPECT_EQ(outcome.status, 1) << fault.place;
    EXPECT_THAT(outcome.out, HasSubstr(fault.complaint));
    EXPECT_THAT(outcome.out, HasSubstr("2 files checked: 1 not fit"));
  }
}

TEST_F(Check, FindsAHostsNameInALabel) {
  const std::vector<std::string> names = {"falcon"};
  EXPECT_EQ(find_private(Fixture("falcon-nvme").document, names).size(), 1);
  EXPECT_EQ(find_private(Fixture("falconer").document, names).size(), 0);
}

TEST_F(Check, FindsAHostsNameWithoutItsDomainAndInAnyCase) {
  for (const auto& [host, machine] :
       {std::pair<std::string, std::string>{"db17.corp.example", "db17"},
        {"DB17", "db17"},
        {"db17", "DB17-nvme"},
        {"db1.corp.example", "db1"}}) {
    Fixture fixture("ssd");
    fixture.timed("hash", 8, {1, 1});
    fixture.document["context"]["machine"] = machine;
    save("named.json", fixture);
    const auto rename_host = [&name = host] {
      if (unshare(CLONE_NEWUTS) != 0 || sethostname(name.data(), name.size()) != 0) _exit(77);
    };
    const Outcome outcome =
        run_process({.arguments = {"check", path("named.json")}, .in_child = rename_host});
    if (outcome.status == 77) GTEST_SKIP() << "a host name of its own takes root";
    EXPECT_THAT(outcome.out, HasSubstr("this host's or user's name")) << host;
  }
}

TEST_F(Check, PassesAFlawedResultButAdvisesAgainstIt) {
  struct Flaw {
    const char* place;
    Json value;
    const char* warning;
  };
  const std::vector<Flaw> flaws = {
      {"/context/partial", true, "partial"},
      {"/context/filesystem/cached", true, "did not reach a device"},
      {"/context/workload/name", "smoke", "too short"},
      {"/context/build/commit", "0123abc-dirty", "no commit"},
      {"/benchmarks/0/disturbed", true, "disturbed 1 of 1 timed case"},
      {"/benchmarks/0/cache_served", true, "a cache served 1 of 1 timed case"}};
  for (const Flaw& flaw : flaws) {
    Fixture fixture("ssd");
    fixture.timed("hash", 8, {1, 1});
    fixture.unfinished("sort", 8, "skipped");
    fixture.document["context"]["workload"]["name"] = "quick";
    fixture.document[Json::json_pointer(flaw.place)] = flaw.value;
    save("flawed.json", fixture);
    const Outcome outcome = joinbench({"check", "flawed.json"});
    EXPECT_EQ(outcome.status, 0) << outcome;
    EXPECT_THAT(outcome.err, HasSubstr(flaw.warning));
    const std::string text = contribution_text({{judge_fitness(path("flawed.json"))}});
    EXPECT_THAT(text, HasSubstr("This result is not worth contributing"));
    EXPECT_THAT(text, HasSubstr(flaw.warning));
  }
}

TEST_F(Check, SaysHowToContributeFitResults) {
  Fixture fixture("ssd");
  fixture.timed("hash", 8, {1, 1});
  save("own.json", fixture);
  EXPECT_EQ(contribution_text({{judge_fitness(path("own.json"))}}), "");
  fixture.document["context"]["workload"]["name"] = "quick";
  save("ssd.json", fixture);
  EXPECT_EQ(contribution_text({{judge_fitness(path("ssd.json")), judge_fitness(path("ssd.json"))}}),
            "These results are fit to contribute. Attach them to an issue of the joinbench "
            "project, or add them\n"
            "under results/ in a pull request. results/README.md has the steps.\n");
}

TEST_F(Check, PutsAProblemBeforeAFlaw) {
  const std::vector<Fitness> results = {{.device = "ssd", .flaws = {"partial"}},
                                        {.device = "h\u00E9\n", .problems = {"private"}}};
  EXPECT_EQ(contribution_text(results),
            "1 of 2 results is not fit to contribute (see `joinbench check` and "
            "results/README.md):\n  h\u00E9?: private\n");
}

using RunAndCheck = RunFixture;

TEST_F(RunAndCheck, AgreeThatAUsersNameKeepsAResultOut) {
  const auto as_falcon = [](Launch launch) {
    launch.in_child = [] { setenv("USER", "falcon", /*replace=*/1); };
    return run_process(launch);
  };
  for (const std::string label : {"falcon-ssd", "ssd"}) {
    const bool is_private = label != "ssd";
    const Outcome outcome = as_falcon(command(
        {"run", "smoke", "--benchmark_filter=spill/dynamic-hash", "--benchmark_repetitions=1",
         "--dir", ".", "--output", "out.json", "--label", label, "--force"}));
    EXPECT_EQ(outcome.status, 0) << outcome;
    EXPECT_THAT(outcome.out, HasSubstr("results/README.md"));
    EXPECT_EQ(outcome.out.find("not fit to contribute") != std::string::npos, is_private);
    EXPECT_EQ(as_falcon(command({"check", "out.json"})).status, is_private ? 1 : 0);
  }
}

TEST_F(Check, AMissingPathIsBadUsage) { EXPECT_EQ(joinbench({"check", "absent"}).status, 2); }

}  // namespace
}  // namespace joinbench::bench
