// What each mechanism and option is for, seen in the counters and the requests.
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "io/error.h"
#include "joins/model/predict.h"
#include "joins/testing/rig.h"

namespace joinbench::joins::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

constexpr Resources kSmall{256 * io::kKiB};

Outcome checked(Rig& rig, const char* algorithm, Resources resources = kSmall) {
  Outcome outcome = rig.run(algorithm, resources);
  EXPECT_EQ(outcome.difference, "") << algorithm;
  return outcome;
}

uint64_t spilled(const Outcome& outcome) { return outcome.account.total.spill_write_bytes; }

void expect_tables_read_in_order(const Outcome& outcome) {
  std::map<uint32_t, uint64_t> ends;  // by file
  for (const io::TraceEntry& request : outcome.trace) {
    if (request.role != io::Role::kTable) continue;
    EXPECT_EQ(std::exchange(ends[request.file], request.offset + request.bytes), request.offset);
  }
  EXPECT_EQ(ends.size(), 2);
}

TEST(Hash, WhatFitsInMemoryIsNeverWritten) {
  Rig rig({{2000, 2000}, {6000, 2000}});
  for (const char* algorithm :
       {"simple-hash", "grace-hash", "hybrid-hash", "dynamic-hash", "jm2", "g-join"}) {
    const Outcome outcome = checked(rig, algorithm, {16 * io::kMiB});
    EXPECT_EQ(outcome.account.total.write_bytes, 0) << algorithm;
    EXPECT_EQ(outcome.account.total.read_bytes,
              rig.spec().left.info.bytes() + rig.spec().right.info.bytes());
  }
}

TEST(Hash, AnUnderestimateOverflowsInMemoryAndOnDisk) {
  Rig rig({{20'000, 20'000}, {30'000, 20'000}});
  const Outcome planned = checked(rig, "hybrid-hash");
  EXPECT_EQ(planned.counter("partition_overflows"), 0);
  EXPECT_GT(checked(rig, "dynamic-hash").counter("destagings"), 0);

  rig.spec().options.size_estimate = 0.2;
  const Outcome misled = checked(rig, "hybrid-hash");
  EXPECT_GT(misled.counter("destagings"), 0);
  EXPECT_GT(misled.counter("partition_overflows"), 0);
  EXPECT_GT(spilled(misled), 1.4 * spilled(planned));
  EXPECT_GT(checked(rig, "simple-hash").counter("destagings"), 0);
  EXPECT_GT(checked(rig, "grace-hash").counter("partition_overflows"), 0);
}

TEST(Hash, DestagingSurvivesAnEstimateThatIsFarOff) {
  Rig rig({{.rows = 60'000, .unique = true}, {90'000, 60'000}});
  const Resources resources{2 * io::kMiB};
  const uint64_t informed = spilled(checked(rig, "dynamic-hash", resources));
  for (const double factor : {0.05, 20.0}) {
    rig.spec().options.size_estimate = factor;
    const uint64_t misled = spilled(checked(rig, "dynamic-hash", resources));
    EXPECT_NE(misled, informed) << "it must not know better than it was told";
    EXPECT_LT(misled, 1.5 * informed) << factor;
    EXPECT_LT(misled, spilled(checked(rig, "hybrid-hash", resources))) << factor;
  }
}

TEST(Auto, ChoosesByWhatItIsTold) {
  Rig rig({{.rows = 40, .keys = 90'000}, {.rows = 90'000, .unique = true}});
  rig.spec().expected_matches = 40;
  rig.run("db2-hybrid", {io::kMiB});
  const auto family = [&] {
    return find_algorithm(checked(rig, "auto", {io::kMiB}).report.algorithm).family;
  };
  EXPECT_EQ(family(), "index");
  rig.spec().options.match_estimate = 1000;
  EXPECT_NE(family(), "index");
}

TEST(Auto, IsNoWorseThanTheDeepIndexNestedLoop) {
  JoinSpec spec{{TableInfo::estimate({64}, 300, 64, 64)},
                {TableInfo::estimate({64}, 1U << 24U, 64, 64)}};
  spec.expected_matches = 300;
  const double chosen = predict_choice(spec, {io::kMiB}, Indexes::kRight).seconds;
  spec.options.probes_in_flight = kDeepProbes;
  EXPECT_LE(chosen, predict(find_algorithm("index-nested-loop"), spec, {io::kMiB})->seconds);
}

TEST(Hash, GraceCombinesItsBuckets) {
  Rig rig({{10'000, 10'000}, {12'000, 10'000}});
  rig.spec().options.buffering = BufferPolicy::kTextbook;
  const Outcome outcome = checked(rig, "grace-hash");
  EXPECT_LT(outcome.counter("partitions"), outcome.counter("buckets"));
}

TEST(Hash, AHotKeyReversesRolesOrEndsInANestedLoop) {
  Rig one_side({{9000, 9000, 8000}, {10'000, 9000}});
  const Outcome reversed = checked(one_side, "dynamic-hash");
  EXPECT_GT(reversed.counter("role_reversals"), 0);
  EXPECT_EQ(reversed.counter("nested_loop_fallbacks"), 0);

  Rig both({{300, 500, 250, 0, 1500}, {400, 500, 260, 0, 1500}});
  EXPECT_EQ(checked(both, "dynamic-hash").counter("nested_loop_fallbacks"), 1);
  EXPECT_EQ(checked(both, "jm2").counter("spilled_groups"), 1);
}

TEST(Hash, HotKeysStayInMemory) {
  Rig rig({{.rows = 40'000, .unique = true}, {60'000, 40'000, 45'000}});
  const uint64_t by_default = spilled(checked(rig, "dynamic-hash"));
  rig.spec().options.hot_keys = false;
  EXPECT_LT(by_default, 0.7 * spilled(checked(rig, "dynamic-hash")));
}

TEST(Hash, NeitherChanceNorSortedKeysPassForSkew) {
  for (const bool sorted : {false, true}) {
    Rig rig(
        {{.rows = 10'000, .unique = true}, {.rows = 200'000, .keys = 10'000, .sorted = sorted}});
    const Outcome by_default = checked(rig, "dynamic-hash");
    EXPECT_EQ(by_default.report.counters.at("hot_keys"), 0);
    rig.spec().options.hot_keys = false;
    const double unsampled_pages = checked(rig, "dynamic-hash").pages();
    EXPECT_GT(by_default.pages(), unsampled_pages);
    EXPECT_LT(by_default.pages(), 1.01 * unsampled_pages);
  }
}

TEST(Hash, HotKeysWhoseBuildRowsOverflowAreDestagedToo) {
  Rig rig({{10'000, 10'000, 5'000}, {.rows = 100'000, .keys = 10'000, .hot_rows = 60'000}});
  rig.spec().kind = Kind::kSemi;
  const Outcome outcome = checked(rig, "dynamic-hash");
  EXPECT_GT(outcome.counter("hot_keys"), 0);
  EXPECT_GT(outcome.counter("nested_loop_fallbacks"), 0);
}

TEST(Hash, ThePredictedSpillFallsWithSkew) {
  Rig rig({{.rows = 40'000, .unique = true}, {200'000, 40'000}});
  const auto written = [&] {
    return predict(find_algorithm("dynamic-hash"), rig.spec(), kSmall)->write_bytes;
  };
  const auto uniform = static_cast<double>(written());
  rig.spec().right.zipf_exponent = 1.3;
  EXPECT_LT(written(), 0.5 * uniform);
  rig.spec().options.hot_keys = false;
  EXPECT_EQ(written(), uniform);
}

TEST(Hash, ThreadsReadEachTableInOrderOnADiskThatSeeks) {
  Rig rig({{20'000, 20'000}, {30'000, 20'000}});
  rig.spec().device = kSeekingDisk;
  const Outcome outcome = checked(rig, "dynamic-hash", {io::kMiB, 3});
  EXPECT_GT(spilled(outcome), 0);
  expect_tables_read_in_order(outcome);
}

TEST(Sort, ThreadsReadEachTableInOrderOnADiskThatSeeks) {
  Rig rig({{60'000, 60'000}, {90'000, 60'000}});
  rig.spec().device = kSeekingDisk;
  rig.spec().options.spare_memory = false;
  const Outcome outcome = checked(rig, "jm2", {3 * io::kMiB, 3});
  EXPECT_GT(spilled(outcome), 0);
  expect_tables_read_in_order(outcome);
}

TEST(Spill, ALogMakesWritesSequentialAndReadsScattered) {
  Rig rig({{20'000, 20'000}, {30'000, 20'000}});
  const auto files_written = [](const Outcome& outcome) {
    std::set<uint32_t> files;
    for (const io::TraceEntry& entry : outcome.trace) {
      if (entry.op == io::Op::kWrite) files.insert(entry.file);
    }
    return files.size();
  };
  const auto share_in_a_row = [](const Outcome& outcome, io::Op op) {
    double requests = 0;
    double following = 0;
    uint64_t end = 0;
    for (const io::TraceEntry& entry : outcome.trace) {
      if (entry.op != op || entry.role != io::Role::kSpill) continue;
      ++requests;
      following += std::exchange(end, entry.offset + entry.bytes) == entry.offset ? 1 : 0;
    }
    return following / requests;
  };
  rig.spec().options.request_bytes = 4096;
  const Outcome files = checked(rig, "hybrid-hash");
  EXPECT_EQ(files_written(files), 2 * files.counter("partitions"));
  rig.spec().options.spill_layout = io::SpillLayout::kLog;
  const Outcome log = checked(rig, "hybrid-hash");
  EXPECT_EQ(files_written(log), 1);
  EXPECT_GT(share_in_a_row(log, io::Op::kWrite), 0.95);
  EXPECT_GT(share_in_a_row(files, io::Op::kRead), 0.9);
  EXPECT_LT(share_in_a_row(log, io::Op::kRead), 0.7);
}

TEST(Spill, IsStripedOverItsFolders) {
  Rig rig({.left = {20'000, 20'000}, .right = {30'000, 20'000}, .spill_folders = 2});
  const Outcome outcome = checked(rig, "jm2");
  ASSERT_EQ(outcome.account.folders.size(), 2);
  for (const auto& [folder, traffic] : outcome.account.folders) {
    EXPECT_GT(traffic.spill_write_bytes, spilled(outcome) / 4);
  }
}

TEST(Sort, ADeclaredOrderIsUsedAndAFalseOneRefused) {
  Rig rig({{.rows = 9000, .keys = 9000, .sorted = true},
           {.rows = 12'000, .keys = 9000, .sorted = true}});
  rig.spec().left.declared_sorted = rig.spec().right.declared_sorted = true;
  for (const char* algorithm : {"sort-merge", "jm1", "jm2", "heap-filter", "g-join"}) {
    EXPECT_EQ(spilled(checked(rig, algorithm)), 0) << algorithm;
  }
  Rig unsorted({{100, 100}, {100, 100}});
  unsorted.spec().right.declared_sorted = true;
  EXPECT_THAT([&] { unsorted.run("jm2", kSmall); },
              ThrowsMessage<io::UsageError>(HasSubstr("right input is declared sorted")));
}

TEST(Sort, SelectionInBatchesMakesRunsOfNearlyTwiceTheMemory) {
  for (const KeyType type : {KeyType::kFixed, KeyType::kText}) {
    Rig rig({{5000, 90'000, 0, 0.02, 200}, {150'000, 90'000, 500, 0.02, 200}, type});
    rig.spec().kind = Kind::kFull;
    const Resources memory{6 * io::kMiB};
    const double loads = static_cast<double>(rig.spec().right.info.bytes()) / (6 * io::kMiB);
    EXPECT_LE(checked(rig, "heap-filter", memory).counter("runs"), std::ceil(loads / 1.5 + 0.2));
    EXPECT_GE(checked(rig, "heap-filter-alternating", memory).counter("runs"), 4);
    rig.spec().options.run_formation = RunFormation::kReplacementSelection;
    rig.spec().options.spare_memory = false;
    EXPECT_GT(spilled(checked(rig, "jm2", memory)), 0);
  }
}

TEST(Sort, GJoinNeverMergesALargeInputsRuns) {
  Rig rig({{9000, 9000}, {150'000, 9000}});
  const Outcome outcome = checked(rig, "g-join");
  EXPECT_EQ(outcome.report.notes.at("last_phase"), "window");
  EXPECT_EQ(outcome.counter("merges"), 0);
  EXPECT_GT(checked(rig, "jm2").counter("merges"), 0);
}

TEST(RowMarks, GoToTheDeviceWhenTheyDoNotFit) {
  Rig rig({{9000, 200'000, 0, 0, 8}, {100'000, 200'000, 0, 0, 8}});
  rig.spec().kind = Kind::kFull;
  for (const char* algorithm : {"block-nested-loop", "zigzag"}) {
    const Outcome outcome = rig.run(algorithm, {128 * io::kKiB});
    EXPECT_EQ(outcome.difference, "");
    EXPECT_GT(outcome.account.total.spill_read_bytes, 0);
  }
}

TEST(Filters, DropRowsThatCannotMatch) {
  Rig rig({{.rows = 8000, .unique = true}, {40'000, 80'000}});
  const Resources memory{768 * io::kKiB};
  for (const char* algorithm : {"dynamic-hash", "jm2", "heap-filter", "block-nested-loop"}) {
    rig.spec().options.join_filter = JoinFilter::kSemijoin;
    const Outcome exact = checked(rig, algorithm, memory);
    EXPECT_EQ(exact.counter("filter_dropped_rows"), 40'000 - exact.rows) << algorithm;
    rig.spec().options.join_filter = JoinFilter::kBloom;
    EXPECT_GT(checked(rig, algorithm, memory).counter("filter_dropped_rows"),
              0.97 * (40'000 - exact.rows));
  }
  rig.spec().options.join_filter = JoinFilter::kSemijoin;
  EXPECT_THAT(checked(rig, "jm2").report.warnings,
              ::testing::ElementsAre(HasSubstr("did not fit")));
}

TEST(Late, SpillsKeysInsteadOfWideRows) {
  Rig rig({{3000, 300'000, 0, 0, 500}, {6000, 300'000, 0, 0, 500}});
  const uint64_t early = spilled(checked(rig, "dynamic-hash", {512 * io::kKiB}));
  rig.spec().options.materialization = Materialization::kLate;
  EXPECT_LT(spilled(checked(rig, "dynamic-hash", {512 * io::kKiB})), early / 20);
}

TEST(Output, CanGoToTheDevice) {
  Rig rig({{.rows = 1000, .unique = true}, {3000, 1000}});
  rig.spec().options.output = OutputMode::kDevice;
  const Outcome outcome = checked(rig, "dynamic-hash", {io::kMiB});
  EXPECT_EQ(outcome.account.total.write_bytes, 3000 / 30 * 4096);  // rows of 136 bytes
  EXPECT_EQ(spilled(outcome), 0);
  EXPECT_TRUE(outcome.report.first_row_seconds.has_value());
}

TEST(Refusals, NameTheFix) {
  Rig rig({{10, 10}, {10, 10}});
  EXPECT_THAT([&] { rig.run("jm2", {64 * io::kKiB}); },
              ThrowsMessage<io::UsageError>(HasSubstr("at least 128KiB")));
  rig.spec().kind = Kind::kFull;
  EXPECT_THAT([&] { rig.run("db2-hybrid", kSmall); },
              ThrowsMessage<io::UsageError>(HasSubstr("these do: nested-loop")));
  EXPECT_THAT([] { find_algorithm("gracehsh"); },
              ThrowsMessage<io::UsageError>(HasSubstr("did you mean 'grace-hash'")));
}

TEST(Model, PredictsNoNegativeTimeForEmptyTables) {
  Rig rig({{0}, {0}});
  rig.spec().device = kSeekingDisk;
  for (const Ranked& ranked : rank_algorithms(rig.spec(), {io::kMiB}, true)) {
    EXPECT_GE(ranked.prediction.positioning_seconds, 0) << ranked.algorithm->name;
  }
}

TEST(Model, PredictsTheBytesThatAreMoved) {
  Rig rig({{.rows = 30'000, .unique = true}, {90'000, 30'000}});
  rig.spec().options.spare_memory = false;
  for (const Algorithm* algorithm : algorithms()) {
    if (algorithm->name == "nested-loop" || algorithm->family == "index") continue;
    const Prediction predicted = predict(*algorithm, rig.spec(), {io::kMiB}).value();
    const auto bytes = static_cast<double>(predicted.read_bytes + predicted.write_bytes);
    EXPECT_NEAR(rig.run(*algorithm, {io::kMiB}).pages() * 4096, bytes, 0.12 * bytes)
        << algorithm->name;
  }
}

}  // namespace
}  // namespace joinbench::joins::testing
