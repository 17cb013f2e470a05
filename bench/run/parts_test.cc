// The parts of `run` and `probe` that the real program cannot be made to show on demand.
#include <stdexcept>

#include "bench/device/probe.h"
#include "bench/device/profile_json.h"
#include "bench/results/files.h"
#include "bench/results/write.h"
#include "bench/run/forecast.h"
#include "bench/run/measurement.h"
#include "bench/run/record.h"
#include "bench/run/steps.h"
#include "bench/testing/run_fixture.h"

namespace joinbench::bench {
namespace {

using io::kMiB;
using ::testing::HasSubstr;

class RunParts : public RunFixture {
 protected:
  DeviceRun start() {
    DeviceRun run(
        workload_, "",
        {.target = open_target(path("disk"), {.allow_cached = true}), .has_profile = true});
    run.result.date = "2001-02-03T04:05:06Z";
    run.file = ResultFile::at(path("out.json"), ResultFile::IfExists::kReplace);
    run.describe_testbed();
    return run;
  }

  static void run_all(DeviceRun& run) { run_cases(RunFlags(), {&run, 1}); }

  // The first case becomes one that does its work, but for this in its third join.
  void spoil_third_join(const std::function<void()>& instead) {
    spoilt_ = *workload_.cases[0].algorithm;
    static std::function<void(joins::Join&)> work;
    work = [instead, real = spoilt_.run, joins = 0](joins::Join& join) mutable {
      ++joins == 3 ? instead() : real(join);
    };
    spoilt_.run = [](joins::Join& join) { work(join); };
    workload_.cases[0].algorithm = &spoilt_;
    workload_.cases[0].repetitions = 4;
  }

  joins::Algorithm spoilt_;
  workloads::Workload workload_ = workloads::load_workload(path("tiny.yaml").string());
};

TEST_F(RunParts, AWrongAnswerOrAFailureGetsNoTimeAndStopsNoOtherCase) {
  joins::Algorithm silent = *workload_.cases[0].algorithm;
  silent.run = [](joins::Join& /*join*/) {};
  joins::Algorithm broken = silent;
  broken.run = [](joins::Join& /*join*/) { throw std::runtime_error("it broke"); };
  workload_.cases.insert(workload_.cases.begin(), workload_.cases[0]);
  workload_.cases[0].algorithm = &silent;
  workload_.cases[1].algorithm = &broken;

  DeviceRun run = start();
  run_all(run);
  EXPECT_TRUE(run.result.has_failures());
  const Json file = Json::parse(result_text(run.result));
  EXPECT_EQ(file["unfinished"][0]["status"], "wrong_answer");
  EXPECT_EQ(file["unfinished"][1]["message"], "it broke");
  ASSERT_EQ(file["benchmarks"].size(), 1U);
  EXPECT_EQ(file["benchmarks"][0]["algorithm"], "jm2");
}

TEST_F(RunParts, APassingFailureErasesNothingAndAResumeDoesTheRest) {
  spoil_third_join([] { throw std::runtime_error("cannot write /secret/place: it is full"); });
  DeviceRun run = start();
  run_all(run);
  EXPECT_THAT(run.result.cases[0].failure, HasSubstr("/secret/place"));
  write_file(path("out.json"), run.text());
  EXPECT_EQ(result()["unfinished"][0]["status"], "failed");
  EXPECT_EQ(result()["unfinished"][0]["message"], "cannot write <path>: it is full");
  const bench::Run saved = read_run(path("out.json"));
  EXPECT_TRUE(saved.has_failures());
  EXPECT_EQ(saved.cases[0].seconds(), run.result.cases[0].seconds());
  EXPECT_EQ(saved.cases[0].seconds().size(), 2U);

  DeviceRun resumed = start();
  resume_from(path("out.json"), resumed);
  run_all(resumed);
  EXPECT_FALSE(resumed.result.has_failures());
  EXPECT_EQ(resumed.result.cases[0].seconds().size(), 4U);
  EXPECT_THAT(resumed.result.cases[0].seconds(), testing::IsSupersetOf(saved.cases[0].seconds()));
}

TEST_F(RunParts, ALateWrongAnswerVoidsTheEarlierRepetitions) {
  spoil_third_join([] {});
  DeviceRun run = start();
  run_all(run);
  EXPECT_EQ(run.result.cases[0].status, Case::Status::kWrongAnswer);
  EXPECT_TRUE(run.result.cases[0].repetitions.empty());
}

TEST_F(RunParts, ADatabaseThatTimedOutAndThenLackedMemoryIsNotCalledTooSlow) {
  write_workload("algorithms: [duckdb]\nmemory: 8MiB\n");
  workload_ = workloads::load_workload(path("tiny.yaml").string());
  DeviceRun run = start();
  Measurement late;
  late.timed_out = true;
  record_join(run, {run.cases.data(), 1}, {}, late, {});
  record_failure(run, run.cases[0], "Out of Memory Error: failed to allocate", /*tell=*/false);
  write_file(path("out.json"), run.text());
  for (const Case& each : {run.result.cases[0], read_run(path("out.json")).cases.at(0)}) {
    EXPECT_EQ(each.status, Case::Status::kSkipped);
    EXPECT_FALSE(each.skipped_as_too_slow());
    EXPECT_EQ(each.time_outs.size(), 1U);
  }
}

TEST_F(RunParts, TheTimeLeftFollowsTheJoinsSoFarAndIsUnknownBeforeADatabaseHasRun) {
  write_workload("algorithms: [jm2, sqlite]\nmemory: 1MiB\nrepetitions: 3\n");
  workload_ = workloads::load_workload(path("tiny.yaml").string());
  DeviceRun run = start();
  predict_cases(run);
  Schedule schedule(run.result, run.cases);
  const auto pretend = [&](ScheduledCase& each, double seconds) {
    each.result->repetitions.push_back({.seconds = seconds});
    schedule.book({&each}, seconds);
  };
  pretend(run.cases[0], 5);
  EXPECT_EQ(join_seconds_left(run), std::nullopt);
  pretend(run.cases[1], 100);
  EXPECT_EQ(join_seconds_left(run), 2 * 5 + 2 * 100);
}

TEST_F(RunParts, ThreeHundredCasesFitInAMegabyteWithEveryTimedJoin) {
  DeviceRun run = start();
  run_all(run);
  Case a_case = run.result.cases[0];
  Json keys = Json::parse(a_case.first().other_keys);
  keys.erase("phases");
  a_case.repetitions.resize(3, a_case.first());
  a_case.repetitions[1].other_keys = a_case.repetitions[2].other_keys = keys.dump();
  run.result.cases.assign(300, a_case);

  const std::string text = result_text(run.result);
  EXPECT_LT(text.size(), kResultLimitBytes);
  const Json file = Json::parse(text);
  EXPECT_EQ(joins_of(file).size(), 900U);
  EXPECT_TRUE(file["context"].contains("left_out"));
}

TEST_F(RunParts, ThousandsOfRoundsAreFoldedIntoAMegabyteAndReadBackWhole) {
  constexpr size_t kRounds = 2000;
  DeviceRun run = start();
  run_all(run);
  for (workloads::Case& spec : workload_.cases) {
    spec.repetitions_are_auto = true;
  }
  for (Case& a_case : run.result.cases) {
    a_case.adapts = true;
    Repetition later = a_case.first();
    later.other_keys = R"({"counted_pages":1})";
    for (size_t round = 2; round <= kRounds; ++round) {
      later.round = later.seconds = round;
      later.stalled = round == kRounds;
      a_case.repetitions.push_back(later);
    }
  }
  const std::string text = result_text(run.result);
  EXPECT_LT(text.size(), kResultLimitBytes);
  write_file(path("out.json"), text);
  const std::vector<Repetition> read = read_run(path("out.json")).cases.at(1).repetitions;
  ASSERT_EQ(read.size(), kRounds);
  EXPECT_EQ(read.back().seconds, kRounds);
  EXPECT_EQ(read.back().round, kRounds);
  EXPECT_EQ(read.back().stalled, true);

  DeviceRun resumed = start();
  resume_from(path("out.json"), resumed);
  EXPECT_EQ(Json::parse(result_text(resumed.result))["benchmarks"],
            Json::parse(text)["benchmarks"]);
}

TEST_F(RunParts, TunesAsTheLastRunDidWhileTheProbeFindsAboutTheSame) {
  DeviceRun run = start();
  const double rate = run.testbed.profile.device.sequential_read_bytes_per_second;
  const auto tuned_rate = [&](double probed) {
    run.testbed.profile.device.sequential_read_bytes_per_second = probed;
    run.testbed.tuning = earlier_tuning(run.testbed, path("results"));
    run.describe_testbed();
    write_file(path("results/last.json"), run.text());
    return run.testbed.tuning.value_or(run.testbed.profile.device).sequential_read_bytes_per_second;
  };
  EXPECT_EQ(tuned_rate(rate), rate);
  run.testbed.profile.cpu.cores = 77;
  EXPECT_EQ(tuned_rate(1.2 * rate), rate);
  EXPECT_EQ(result("results/last.json")["context"]["tuning_profile"]["cpu"]["cores"], 77);
  EXPECT_EQ(tuned_rate(1.4 * rate), 1.4 * rate);
}

TEST_F(RunParts, FlagsADeviceThatDidMuchMoreOrMuchLessThanAsked) {
  Target target = start().testbed.target;
  target.cached = false;
  Measurement measured;
  measured.folders.push_back({&target, {.read_bytes = 100 * kMiB, .write_bytes = 50 * kMiB}});
  EXPECT_EQ(measured.disturbed(), std::nullopt);
  EXPECT_EQ(measured.cache_served(), std::nullopt);

  std::optional<io::DeviceCounters>& device = measured.folders[0].device;
  device = {.read_bytes = 100 * kMiB, .write_bytes = 51 * kMiB};
  EXPECT_EQ(measured.disturbed(), false);
  EXPECT_EQ(measured.cache_served(), false);
  device->write_bytes = 90 * kMiB;
  EXPECT_EQ(measured.disturbed(), true);
  // The kernel charges the process for the zeros that FAT writes into its files.
  measured.account.total = measured.folders[0].traffic;
  measured.kernel = {.read_bytes = 100 * kMiB, .write_bytes = 90 * kMiB};
  EXPECT_EQ(measured.disturbed(), false);
  device->read_bytes = 40 * kMiB;
  EXPECT_EQ(measured.cache_served(), true);
}

TEST_F(RunParts, ATraceSampleShowsBothHalvesOfAnAlternatingJoin) {
  const io::Folder folder(path("disk"));
  TraceSample sample(folder.device_number());
  constexpr size_t kRequests = 1U << 16U;
  for (size_t i = 0; i < kRequests; ++i) {
    sample.add({.seconds = static_cast<double>(i) / kRequests,
                .op = i % 2 == 0 ? io::Op::kRead : io::Op::kWrite,
                .folder = &folder,
                .address = i,
                .pattern = io::Pattern::kRandom});
  }
  const std::vector<SampledRequest> points = sample.points();
  ASSERT_EQ(points.size(), TraceSample::kPoints);
  EXPECT_NEAR(points[points.size() / 2].seconds, 0.5, 0.1);
  EXPECT_NEAR(std::count_if(points.begin(), points.end(),
                            [](const SampledRequest& point) { return point.op == io::Op::kRead; }),
              150, 30);
}

TEST(Probe, CallsOnlyAnArmSeekBound) {
  EXPECT_TRUE(is_seek_bound(12e-3, 60e-6));    // a desktop disk
  EXPECT_TRUE(is_seek_bound(2.5e-3, 100e-6));  // a fast one, over a short stroke
  EXPECT_FALSE(is_seek_bound(90e-6, 12e-6));   // an SSD that reads ahead
  EXPECT_FALSE(is_seek_bound(4e-3, 2.5e-3));   // a distant volume
}

}  // namespace
}  // namespace joinbench::bench
