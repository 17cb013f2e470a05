// The real algorithms under textbook buffering, held against what their papers say they do.
#include <gtest/gtest.h>

#include "joins/cost/papers.h"
#include "joins/model/predict.h"
#include "joins/testing/negri_passes.h"
#include "joins/testing/rig.h"

namespace joinbench::joins::testing {
namespace {

constexpr size_t kPage = 4096;
constexpr size_t kPayloadBytes = 96;
constexpr size_t kRowsPerPage = 39;

// The left table has each key once, and the right one draws from them.
class Textbook : public Rig {
 public:
  Textbook(size_t left_pages, size_t right_pages)
      : Rig({{.rows = left_pages * kRowsPerPage, .payload_bytes = kPayloadBytes, .unique = true},
             {.rows = right_pages * kRowsPerPage,
              .keys = left_pages * kRowsPerPage,
              .payload_bytes = kPayloadBytes}}) {
    spec().options.buffering = BufferPolicy::kTextbook;
  }

  Outcome in_pages(const std::string& algorithm, size_t pages) {
    Outcome outcome = run(algorithm, {pages * kPage});
    EXPECT_EQ(outcome.difference, "");
    return outcome;
  }

  Outcome expect_formula(const std::string& algorithm, size_t pages) {
    const double formula = paper_pages(find_algorithm(algorithm), spec(), {pages * kPage}).value();
    Outcome outcome = in_pages(algorithm, pages);
    EXPECT_NEAR(outcome.pages(), formula, 0.05 * formula)
        << algorithm << " in " << pages << " pages";
    return outcome;
  }
};

TEST(Textbook, NestedLoopsReadExactlyWhatTheLectureSays) {
  Textbook rig(40, 150);
  EXPECT_EQ(rig.expect_formula("nested-loop", 11).pages(), 40 + 40 * 150);
  EXPECT_EQ(rig.expect_formula("block-nested-loop", 11).pages(), 40 + 4 * 150);
  EXPECT_EQ(rig.expect_formula("zigzag", 11).pages(), 40 + 4 * 150 - 3);
}

TEST(Textbook, SortJoinsMakeNegrisPasses) {
  Textbook rig(100, 1000);
  rig.spec().options.spare_memory = false;
  const std::pair<const char*, negri::Variant> variants[] = {
      {"sort-merge", negri::Variant::kSortBased},
      {"jm1", negri::Variant::kJm1},
      {"jm2", negri::Variant::kJm2}};
  for (const size_t buffer : {4, 10, 11, 32, 36}) {
    for (const auto& [name, variant] : variants) {
      const double formula =
          negri::cost({100, 1000}, negri_passes(variant, {100, 1000}, buffer), 0);
      EXPECT_EQ(rig.expect_formula(name, buffer).pages(), formula) << name << " " << buffer;
    }
  }
  EXPECT_EQ(rig.in_pages("sort-merge", 32).report.notes.at("planner_choice"), "jm1");
  EXPECT_EQ(rig.in_pages("sort-merge", 36).report.notes.at("planner_choice"), "jm2");
}

TEST(Textbook, ShapirosAlgorithmsFollowHisFormulas) {
  Textbook rig(800, 1600);
  rig.spec().options.run_formation = RunFormation::kReplacementSelection;
  for (const size_t memory : {60, 200, 400, 800, 1120}) {
    for (const char* algorithm :
         {"jm2", "simple-hash", "grace-hash", "hybrid-hash", "dynamic-hash"}) {
      rig.expect_formula(algorithm, memory);
    }
  }
}

TEST(Textbook, HeapFilterRunsAreTwiceTheMemoryAndNoOuterPageIsWritten) {
  Textbook rig(75, 3000);
  const Outcome plain = rig.expect_formula("heap-filter", 30);
  EXPECT_NEAR(plain.counter("mean_run_pages") / 30, 2, 0.08);
  EXPECT_EQ(plain.counter("inner_scans"), plain.counter("runs"));
  const Outcome alternating = rig.expect_formula("heap-filter-alternating", 30);
  EXPECT_NEAR(alternating.counter("mean_run_pages") / 30, 1.5, 0.06);
  for (const Outcome* outcome : {&plain, &alternating}) {
    EXPECT_EQ(outcome->account.total.write_bytes, 2 * 75 * kPage);
    EXPECT_EQ(outcome->account.phases.back().traffic.write_bytes, 0);
  }
  // The turning page is not read again.
  const auto scanned =
      static_cast<double>(alternating.account.phases.back().traffic.spill_read_bytes);
  EXPECT_LT(scanned / kPage / alternating.counter("inner_scans"), 74.2);
}

TEST(Textbook, AgingFindsQOfThePagesAndLruQSquaredAtBest) {
  Textbook rig(800, 1600);
  const auto found_share = [](const Outcome& outcome) {
    const double cached = outcome.counter("pool_hits") + outcome.counter("pool_misses");
    return std::pair(outcome.counter("pool_hits") / cached, outcome.counter("pool_pages") / cached);
  };
  for (const char* algorithm : {"hybrid-hash-vm", "sort-merge-vm"}) {
    for (const size_t memory : {700, 1300, 2100}) {
      SCOPED_TRACE(std::string(algorithm) + " " + std::to_string(memory));
      rig.spec().options.hot_set = 60.0 / static_cast<double>(memory);
      rig.spec().options.paging = Paging::kAging;
      const auto [aged, q] = found_share(rig.expect_formula(algorithm, memory));
      EXPECT_NEAR(aged, q, 0.02);

      rig.spec().options.paging = Paging::kLru;
      // Shapiro gives Q squared, which exact LRU cannot reach: see share_found_under_exact_lru.
      const double lru = found_share(rig.in_pages(algorithm, memory)).first;
      EXPECT_LT(lru, q * q);
      EXPECT_NEAR(lru, shapiro::share_found_under_exact_lru(1, q), 0.04);
    }
  }
}

TEST(Textbook, IndexJoinsFollowChengsModel) {
  Rig rig({{.rows = 1500, .keys = 200'000, .payload_bytes = 24},
           {.rows = 200'000, .payload_bytes = 32, .unique = true}});
  rig.spec().options.buffering = BufferPolicy::kTextbook;
  rig.spec().expected_matches = 1500;
  const double formula =
      paper_pages(find_algorithm("index-nested-loop"), rig.spec(), {64 * kPage}).value();
  EXPECT_NEAR(rig.run("index-nested-loop", {64 * kPage}).pages(), formula, 0.05 * formula);

  // The model scans every leaf, so probe densely enough to need them all.
  Rig dense({{.rows = 20'000, .keys = 200'000, .payload_bytes = 24},
             {.rows = 200'000, .payload_bytes = 32, .unique = true}});
  dense.spec().options.buffering = BufferPolicy::kTextbook;
  dense.spec().expected_matches = 20'000;
  const double hybrid =
      paper_pages(find_algorithm("db2-hybrid"), dense.spec(), {128 * kPage}).value();
  EXPECT_NEAR(dense.run("db2-hybrid", {128 * kPage}).pages(), hybrid, 0.05 * hybrid);
}

}  // namespace
}  // namespace joinbench::joins::testing
