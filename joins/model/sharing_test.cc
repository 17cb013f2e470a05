#include "joins/model/sharing.h"

#include <random>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "io/runtime_group.h"
#include "joins/model/predict.h"
#include "joins/testing/rig.h"

namespace joinbench::joins::testing {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::SizeIs;

BatchPrediction predict_shared(Sharing sharing, const JoinBatch& batch) {
  return predict_batch(batch, share_out(sharing, batch)).value();
}

JoinBatch batch_of(const std::vector<Prediction>& alone, double cores) {
  return {.joins = alone.size(),
          .pool = {64 * io::kMiB},
          .cores = cores,
          .predict = [alone](size_t join, Resources /*any*/) { return alone[join]; }};
}

TEST(Sharing, JoinsThatOnlyTransferDivideTheDevice) {
  const JoinBatch batch =
      batch_of({{.seconds = 3, .transfer_seconds = 3}, {.seconds = 1, .transfer_seconds = 1}}, 8);
  EXPECT_THAT(predict_shared(Sharing::kQueue, batch).finish_seconds, ElementsAre(3, 4));
  EXPECT_THAT(predict_shared(Sharing::kEqual, batch).finish_seconds,
              ElementsAre(DoubleNear(4, 0.01), DoubleNear(2, 0.01)));
  EXPECT_THAT(share_out(Sharing::kPlanned, batch), SizeIs(1));
}

// The disk serves requests in their order of arrival. A stream in 32 MiB has 2 MiB on its way, so
// 180 MB come in 86 visits, and each begins with a seek of 5.9 ms.
TEST(Sharing, StreamsThatTakeTurnsPayASeekForEachVisit) {
  JoinBatch batch = batch_of(std::vector<Prediction>(2, {.seconds = 1, .transfer_seconds = 1}), 8);
  batch.device = kSeekingDisk;
  EXPECT_NEAR(predict_shared(Sharing::kQueue, batch).total.seconds, 2, 0.01);
  EXPECT_NEAR(predict_shared(Sharing::kEqual, batch).total.seconds, 2 * (1 + 86 * 5.9e-3), 0.05);
}

TEST(Sharing, FlashServesTheSmallReadsOfSeveralJoinsAtOnceButNotBehindAStream) {
  const Prediction probes{
      .seconds = 1, .positioning_seconds = 1, .read_bytes = 10000 * io::kAlignment};
  EXPECT_NEAR(predict_shared(Sharing::kEqual, batch_of(std::vector(4, probes), 8)).total.seconds, 1,
              0.01);
  const JoinBatch mixed = batch_of({probes, {.seconds = 100, .transfer_seconds = 100}}, 8);
  // Each of 10,000 reads waits for 2 MiB at 2 GB/s.
  EXPECT_NEAR(predict_shared(Sharing::kEqual, mixed).finish_seconds[0], 11, 1);
}

TEST(Sharing, JoinsThatOnlyComputeGainAsFarAsThereAreCores) {
  for (const double cores : {1, 2, 4}) {
    const JoinBatch batch =
        batch_of(std::vector<Prediction>(4, {.seconds = 1, .cpu_seconds = 1}), cores);
    EXPECT_NEAR(predict_shared(Sharing::kEqual, batch).total.seconds, 4 / cores, 0.01);
    EXPECT_THAT(share_out(Sharing::kPlanned, batch), SizeIs(static_cast<size_t>(cores)));
  }
}

// One join needs 48 MiB not to spill, and the other is as fast in any memory.
TEST(Sharing, ThePlanGivesTheMemoryToTheJoinThatGainsByIt) {
  JoinBatch batch = batch_of({{}, {}}, 2);
  batch.predict = [](size_t join, Resources resources) {
    const double seconds = join == 1 && resources.memory_bytes < 48 * io::kMiB ? 3 : 1;
    return Prediction{.seconds = seconds, .cpu_seconds = seconds};
  };
  EXPECT_NEAR(predict_shared(Sharing::kQueue, batch).total.seconds, 2, 0.01);
  EXPECT_NEAR(predict_shared(Sharing::kEqual, batch).total.seconds, 3, 0.01);
  EXPECT_NEAR(predict_shared(Sharing::kPlanned, batch).total.seconds, 1, 0.01);
}

TEST(Sharing, APlanRunsEachJoinOnceWithinTheBudgetAndIsNoWorse) {
  std::mt19937_64 random(7);
  const auto input = [&]() -> Input {
    return {TableInfo::estimate({64}, uint64_t{1} << (10 + random() % 14), 64, 64)};
  };
  for (int trial = 0; trial < 40; ++trial) {
    const io::DeviceProfile device = trial % 2 == 0 ? kSeekingDisk : io::DeviceProfile();
    std::vector<JoinSpec> specs(1 + random() % 12);
    for (JoinSpec& spec : specs) {
      spec = {.left = input(), .right = input(), .device = device};
    }
    const JoinBatch batch{.joins = specs.size(),
                          .pool = {io::kMiB << (random() % 10), 1 + random() % 3, trial % 3 == 0},
                          .device = device,
                          .cores = 4,
                          .predict = [&](size_t join, Resources resources) {
                            const char* name = join % 2 == 0 ? "dynamic-hash" : "jm2";
                            return predict(find_algorithm(name), specs[join], resources);
                          }};
    const std::vector<Slot> slots = share_out(Sharing::kPlanned, batch);
    std::vector<size_t> times_run(batch.joins);
    size_t bytes = 0;
    for (const Slot& slot : slots) {
      bytes += slot.resources.memory_bytes;
      for (const size_t join : slot.joins) {
        ++times_run[join];
      }
    }
    EXPECT_THAT(times_run, ::testing::Each(1)) << trial;
    EXPECT_LE(bytes, batch.pool.memory_bytes) << trial;
    const double seconds = predict_batch(batch, slots).value().total.seconds;
    for (const Sharing other : {Sharing::kEqual, Sharing::kQueue}) {
      const auto prediction = predict_batch(batch, share_out(other, batch));
      EXPECT_LE(seconds, prediction ? 1.031 * prediction->total.seconds : HUGE_VAL) << trial;
    }
  }
}

TEST(Sharing, JoinsOnTheThreadsOfAGroupGiveTheAnswerOfOneAlone) {
  Rig rig({.left = {.rows = 20000, .keys = 9000},
           .right = {.rows = 30000, .keys = 9000},
           .real_disk = true});
  const Resources share{512 * io::kKiB, 2};
  const Outcome alone = rig.run("dynamic-hash", share);
  ASSERT_EQ(alone.difference, "");

  const std::vector<std::string> names = {"dynamic-hash", "jm2", "grace-hash"};
  io::RuntimeGroup group(std::vector(names.size(), rig.config(share)));
  std::vector<Answer> answers(names.size());
  group.run([&](size_t member) {
    const JoinSpec& spec = rig.spec();
    ChecksumSink sink({spec.left.output_layout(), spec.right.output_layout()}, share.threads);
    run_join(group[member], find_algorithm(names[member]), spec, sink);
    answers[member] = sink.answer();
  });
  EXPECT_THAT(answers, ::testing::Each(Answer{alone.rows, answers.front().checksum}));
  EXPECT_GT(group.finish(1, 1).total.spill_write_bytes, 2 * alone.account.total.spill_write_bytes);
}

}  // namespace
}  // namespace joinbench::joins::testing
