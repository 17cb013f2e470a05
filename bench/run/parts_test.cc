// The parts of `run` and `probe` that the real program cannot be made to show on demand.
#include <stdexcept>

#include "bench/device/probe.h"
#include "bench/device/profile_json.h"
#include "bench/results/read.h"
#include "bench/results/write.h"
#include "bench/run/forecast.h"
#include "bench/run/measurement.h"
#include "bench/run/resume.h"
#include "bench/run/rounds.h"
#include "bench/run/tuning_profile.h"
#include "bench/testing/run_fixture.h"

namespace joinbench::bench {
namespace {

using io::kMiB;

class RunParts : public RunFixture {
 protected:
  Plan start() {
    return {Agenda(workload_, ""), Site{open_target(path("disk"), {.allow_cached = true})}, "",
            "2001-02-03T04:05:06Z"};
  }

  static void run_all(Plan& plan) {
    SpeedWatch watch(plan);
    const DeviceRun device{&plan, &watch};
    run_cases({&device, 1});
  }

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

  Plan plan = start();
  run_all(plan);
  EXPECT_TRUE(plan.run.has_failures());
  const Json file = Json::parse(result_text(plan.run));
  EXPECT_EQ(file["unfinished"][0]["status"], "wrong_answer");
  EXPECT_EQ(file["unfinished"][1]["message"], "it broke");
  ASSERT_EQ(file["benchmarks"].size(), 1U);
  EXPECT_EQ(file["benchmarks"][0]["algorithm"], "jm2");
}

TEST_F(RunParts, ThreeHundredCasesFitInAMegabyteWithEveryTimedJoin) {
  Plan plan = start();
  run_all(plan);
  Case a_case = plan.run.cases[0];
  Json keys = Json::parse(a_case.first().other_keys);
  keys.erase("phases");
  a_case.repetitions.resize(3, a_case.first());
  a_case.repetitions[1].other_keys = a_case.repetitions[2].other_keys = keys.dump();
  plan.run.cases.assign(300, a_case);

  const std::string text = result_text(plan.run);
  EXPECT_LT(text.size(), kResultLimitBytes);
  const Json file = Json::parse(text);
  EXPECT_EQ(joins_of(file).size(), 900U);
  EXPECT_TRUE(file["context"].contains("left_out"));
}

TEST_F(RunParts, ThousandsOfRoundsAreFoldedIntoAMegabyteAndReadBackWhole) {
  constexpr size_t kRounds = 2000;
  Plan plan = start();
  run_all(plan);
  for (workloads::Case& spec : workload_.cases) {
    spec.repetitions_are_auto = true;
  }
  for (Case& a_case : plan.run.cases) {
    a_case.adapts = true;
    Repetition later = a_case.first();
    later.other_keys = R"({"peak_memory_bytes":1})";
    for (size_t round = 2; round <= kRounds; ++round) {
      later.round = later.seconds = round;
      later.stalled = round == kRounds;
      a_case.repetitions.push_back(later);
    }
  }
  const std::string text = result_text(plan.run);
  EXPECT_LT(text.size(), kResultLimitBytes);
  write_file(path("out.json"), text);
  const std::vector<Repetition> read = read_run(path("out.json")).cases.at(1).repetitions;
  ASSERT_EQ(read.size(), kRounds);
  EXPECT_EQ(read.back().seconds, kRounds);
  EXPECT_EQ(read.back().round, kRounds);
  EXPECT_EQ(read.back().stalled, true);

  Plan resumed = start();
  resume_from(path("out.json"), resumed);
  EXPECT_EQ(Json::parse(result_text(resumed.run))["benchmarks"], Json::parse(text)["benchmarks"]);
}

TEST_F(RunParts, TunesAsTheLastRunDidWhileTheProbeFindsAboutTheSame) {
  Plan plan = start();
  const double rate = plan.site.profile.device.sequential_read_bytes_per_second;
  const auto tuned_rate = [&](double probed) {
    plan.site.profile.device.sequential_read_bytes_per_second = probed;
    plan.site.tuning = earlier_tuning(plan.site, path("results"));
    plan.describe_site();
    write_file(path("results/last.json"), plan.text());
    return plan.site.tuning.value_or(plan.site.profile).device.sequential_read_bytes_per_second;
  };
  EXPECT_EQ(tuned_rate(rate), rate);
  EXPECT_EQ(tuned_rate(1.2 * rate), rate);
  EXPECT_EQ(tuned_rate(1.4 * rate), 1.4 * rate);
}

TEST_F(RunParts, FlagsADeviceThatDidMuchMoreOrMuchLessThanAsked) {
  Target target = start().site.target;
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
  const std::vector<TracePoint> points = sample.points();
  ASSERT_EQ(points.size(), TraceSample::kPoints);
  EXPECT_NEAR(points[points.size() / 2].seconds, 0.5, 0.1);
  EXPECT_NEAR(std::count_if(points.begin(), points.end(),
                            [](const TracePoint& point) { return point.op == io::Op::kRead; }),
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
