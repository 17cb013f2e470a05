// Sizes past 32 bits: reached with few rows where they must be run, and only planned where not.
#include <gtest/gtest.h>

#include "joins/model/predict.h"
#include "joins/parts/join_table.h"
#include "joins/testing/rig.h"

namespace joinbench::joins::testing {
namespace {

constexpr size_t kTiB = 1024 * io::kGiB;

JoinSpec spec_of(uint64_t left_rows, uint64_t right_rows, uint32_t row_bytes) {
  const auto input = [&](uint64_t rows) -> Input {
    return {TableInfo::estimate({row_bytes}, rows, row_bytes, row_bytes)};
  };
  return {input(left_rows), input(right_rows)};
}

TEST(Limits, EveryJoinIsRightWhereReferencesPass32Bits) {
  const ReferencesNearTheLimit near(700);
  for (const KeyType type : {KeyType::kFixed, KeyType::kText}) {
    Rig rig({{4000, 3000, 300, 0, 93}, {5000, 3000, 0, 0, 93}, type});
    rig.spec().options.join_filter = JoinFilter::kSemijoin;
    for (const Algorithm* algorithm : algorithms()) {
      if (algorithm->name == "nested-loop") continue;
      rig.spec().kind = algorithm->offers(Kind::kFull) ? Kind::kFull : Kind::kLeft;
      EXPECT_EQ(rig.run(*algorithm, {io::kMiB, 2}).difference, "") << algorithm->name;
    }
  }
}

// Lanes of 5 GiB in all, of which only a row each is ever touched.
class SparseLanes : public ::testing::Test {
 protected:
  static constexpr Layout kOdd{101};
  static constexpr size_t kLanes = 16;
  static constexpr Capacity kEach{1, 320 * io::kMiB};

  io::Mapping mapping_{6 * io::kGiB};
  io::MemoryBudget memory_{mapping_.bytes()};
  std::array<std::array<std::byte, kOdd.fixed_bytes>, kLanes> rows_{};
};

TEST_F(SparseLanes, AHashTableFindsRowsBeyondFourGibibytes) {
  JoinTable table(memory_, Side::kLeft, kOdd, kEach, 0, kLanes);
  std::vector<Row> batch;
  for (size_t lane = 0; lane < kLanes; ++lane) {
    store<uint64_t>(rows_[lane].data(), lane + 1);
    batch.push_back(rows_[lane].data());
    ASSERT_TRUE(table.store().lane(lane).add(batch.back()));
  }
  ASSERT_GT(table.store().reference_bits(), 32);
  table.build();
  ChecksumSink sink({kOdd, kOdd}, 1);
  Output out(Kind::kInner, sink, 0, nullptr);
  std::array<uint64_t, kLanes> hashes{};
  table.hash_all(batch, hashes.data());
  table.probe_and_settle(batch, hashes.data(), out);
  EXPECT_EQ(sink.answer().rows, kLanes);
}

TEST_F(SparseLanes, AStoreForNarrowReferencesStaysWithinThem) {
  RowStore store(memory_, kOdd, kEach, kLanes, 0);
  ASSERT_TRUE(store.lane(kLanes - 1).add(rows_[0].data()));
  store.lane(kLanes - 1).for_each([&](Row row) {
    EXPECT_EQ(store.row_at(store.reference(row)), row);
  });
}

TEST(Limits, PickReachesEveryValueOfALargeCount) {
  EXPECT_EQ(pick(~uint64_t{0}, size_t{1} << 37U), (size_t{1} << 37U) - 1);
  EXPECT_EQ(pick(uint64_t{1} << 27U, size_t{1} << 37U), 1);
}

TEST(Limits, ATebibyteOfMemoryIsUsed) {
  for (const uint32_t row_bytes : {16, 101}) {
    const uint64_t rows = 400 * io::kGiB / row_bytes;
    const JoinSpec spec = spec_of(rows, 4 * rows, row_bytes);
    for (const char* name : {"dynamic-hash", "hybrid-hash", "block-nested-loop", "g-join"}) {
      for (const size_t threads : {1, 256}) {
        const Prediction predicted = predict(find_algorithm(name), spec, {kTiB, threads}).value();
        EXPECT_EQ(predicted.write_bytes, 0) << name;
        EXPECT_EQ(predicted.read_bytes, spec.left.info.bytes() + spec.right.info.bytes()) << name;
      }
    }
  }
}

TEST(Limits, TheLargestTablesArePredictedWithoutOverflow) {
  const JoinSpec spec = spec_of(uint64_t{1} << 37U, uint64_t{1} << 37U, 101);
  for (const Resources resources : {Resources{io::kGiB}, Resources{kTiB, 256}}) {
    const std::vector<Ranked> ranking = rank_algorithms(spec, resources, true);
    EXPECT_EQ(ranking.size(), algorithms().size() - 1);
    for (const auto& [algorithm, prediction] : ranking) {
      EXPECT_GE(prediction.read_bytes, 2 * spec.left.info.bytes()) << algorithm->name;
      EXPECT_GE(prediction.seconds, static_cast<double>(prediction.read_bytes) /
                                        spec.device.sequential_read_bytes_per_second)
          << algorithm->name;
    }
  }
}

}  // namespace
}  // namespace joinbench::joins::testing
