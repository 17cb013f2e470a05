// The formulas against the numbers that their papers give.
#include "joins/cost/papers.h"

#include <gtest/gtest.h>

#include "joins/testing/negri_passes.h"

namespace joinbench::joins {
namespace {

using testing::negri_passes;

double negri_cost(negri::Variant variant, negri::Sizes pages, uint64_t buffer,
                  double result_pages) {
  return negri::cost(pages, negri_passes(variant, pages, buffer), result_pages);
}

TEST(Graefe, GivesTheCostsOfFigure1) {
  const graefe::Parameters p{.inner = 250, .outer = 10'000, .memory = 100};
  EXPECT_NEAR(graefe::hybrid_hash(p), 246, 1e-9);
  EXPECT_NEAR(graefe::heap_filter(p), 135, 1e-9);
}

TEST(Graefe, HeapFilterMeetsMergeJoinAtEightTimesTheMemory) {
  const graefe::Parameters p{.inner = 800, .outer = 10'000, .memory = 100};
  const double merge_join = (p.sequential_seconds + p.random_seconds) * (p.inner + p.outer);
  EXPECT_NEAR(graefe::heap_filter(p), merge_join, 1e-9);
}

TEST(Graefe, AlternatingPaysOnlyForATinyInnerInput) {
  EXPECT_LT(graefe::alternating_heap_filter({3, 10'000, 100}),
            graefe::heap_filter({3, 10'000, 100}));
  EXPECT_GT(graefe::alternating_heap_filter({4, 10'000, 100}),
            graefe::heap_filter({4, 10'000, 100}));
}

TEST(Graefe, OneOverflowFileIsWrittenSequentially) {
  EXPECT_NEAR(graefe::hybrid_hash({200, 10'000, 100}), 0.020 * 0.5 * 10'200, 1e-9);
  EXPECT_EQ(graefe::hybrid_hash({100, 10'000, 100}), 0);
}

TEST(Shapiro, GivesTheCostsOfFigure7) {
  const struct {
    double memory, partitions, hybrid, grace, passes;
  } rows[] = {{40, 28, 170.75, 172.09, 28},
              {200, 5, 144.38, 162.49, 6},
              {400, 2, 115.13, 150.49, 3},
              {800, 1, 57.34, 126.49, 2},
              {1120, 0, 11.08, 107.29, 1}};
  for (const auto& row : rows) {
    const shapiro::Parameters p{row.memory};
    EXPECT_EQ(shapiro::hybrid_partitions(p), row.partitions);
    EXPECT_NEAR(shapiro::hybrid_hash(p), row.hybrid, 0.006);
    EXPECT_NEAR(shapiro::grace_hash(p), row.grace, 0.006);
    EXPECT_EQ(shapiro::simple_hash_passes(p), row.passes);
  }
  // Section 5.5 says 16 s with everything in memory, but his own formula gives this.
  EXPECT_NEAR(shapiro::simple_hash({1120}), 11.08, 0.006);
}

// The table starts its 28.9% row at 37 pages, but formula 6 allows it at 36: 8 and 28 runs.
TEST(Negri, GivesTheGainsOfTable1) {
  const std::pair<uint64_t, double> gains[] = {{10, 0},     {11, 20.4}, {13, 22.4}, {22, 25.6},
                                               {23, 28.2},  {32, 26.3}, {36, 28.9}, {100, 3.6},
                                               {101, 35.7}, {106, 39.3}};
  for (const auto& [buffer, percent] : gains) {
    const auto cost = [pages = buffer](negri::Variant variant) {
      return negri_cost(variant, {10'000, 1000}, pages, 1000);
    };
    const double best = std::min(cost(negri::Variant::kJm1), cost(negri::Variant::kJm2));
    EXPECT_NEAR(100 * (1 - best / cost(negri::Variant::kSortBased)), percent, 0.051) << buffer;
  }
}

TEST(Negri, Jm1SortsTheLargerFileFullyWhenThatIsCheaper) {
  EXPECT_EQ(negri_passes(negri::Variant::kJm1, {10'000, 1000}, 100), (negri::Sizes{2, 1}));
  EXPECT_EQ(negri_passes(negri::Variant::kJm1, {10'000, 1000}, 101), (negri::Sizes{1, 2}));
}

TEST(Lecture, GivesItsWorkedExamples) {
  EXPECT_EQ(lecture::nested_loop(2000, 10'000), 20'002'000);
  EXPECT_EQ(lecture::block_nested_loop(2000, 10'000, 500), 42'000);
  EXPECT_EQ(lecture::zigzag(2000, 10'000, 500), 41'997);
  // Its two sort-merge joins are Negri and Pelagatti's SBJ and JM2.
  EXPECT_EQ(negri_cost(negri::Variant::kSortBased, {10'000, 2000}, 500, 0), 60'000);
  EXPECT_EQ(negri_cost(negri::Variant::kJm2, {10'000, 2000}, 500, 0), 36'000);
}

constexpr cheng::Query kSection4Query{.outer_pages = 850,
                                      .outer_rows = 100'000,
                                      .outer_workfile_pages = 550,
                                      .join_filter_factor = 0.1,
                                      .leaf_pages = 3000,
                                      .non_leaf_pages = 78,
                                      .composite_pages = 50,
                                      .fetched_pages = 6300};

TEST(Cheng, NestedLoopWaitsForTheIoOfFigure8) {
  constexpr double kSynchronousReadSeconds = 0.022454;
  const double waited_for = cheng::nested_loop_join(kSection4Query) - kSection4Query.outer_pages;
  EXPECT_NEAR(waited_for * kSynchronousReadSeconds, 2471.7, 0.05);
}

TEST(Cheng, HybridJoinWritesAndReadsBothWorkfiles) {
  EXPECT_EQ(cheng::hybrid_join(kSection4Query), 11'350);
}

}  // namespace
}  // namespace joinbench::joins
