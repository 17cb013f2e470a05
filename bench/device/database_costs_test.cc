#include "bench/device/database_costs.h"

#include <gmock/gmock.h>

#include "bench/device/drives.h"
#include "joins/model/predict.h"

namespace joinbench::bench {
namespace {

using ::testing::HasSubstr;

Profile disk(double bytes_per_second, double random_read_seconds) {
  return {.device = {.sequential_read_bytes_per_second = bytes_per_second,
                     .random_read_seconds = random_read_seconds,
                     .random_reads_per_second = 2 / random_read_seconds,
                     .seek_bound = true}};
}

TEST(DatabaseCosts, PricesARandomPageInSequentialOnes) {
  // 8 KiB pass in 50 µs, so 10 ms are 200 pages, and the page's second half is half of one.
  const DatabaseCosts costs = database_costs_of(disk(8192 / 50e-6, 10e-3));
  EXPECT_NEAR(costs.random_page_cost, 200.5, 1e-6);
  EXPECT_NEAR(costs.queued_random_page_cost, 100.5, 1e-6);
  EXPECT_FALSE(costs.scan);
  EXPECT_THAT(database_costs_text(costs), HasSubstr("as much as 200 sequential ones"));
  EXPECT_THAT(database_costs_text(costs), HasSubstr("joinbench run postgresql"));
}

TEST(DatabaseCosts, FindsTheLeastThatGetsNineTenthsOfTheBest) {
  using enum io::Pattern;
  Profile profile = disk(100e6, 10e-3);
  const auto add = [&](io::Pattern pattern, size_t kib, size_t depth, double bytes_per_second) {
    const size_t bytes = kib * io::kKiB;
    profile.points.push_back(
        {{pattern, Operation::kRead, bytes, depth}, bytes_per_second / static_cast<double>(bytes)});
  };
  add(kSequential, 1024, 8, 100e6);
  add(kSequential, 64, 8, 91e6);
  add(kSequential, 16, 8, 89e6);
  add(kRandom, 4, 1, 1e6);
  add(kRandom, 4, 8, 3.8e6);
  add(kRandom, 4, 32, 4e6);
  add(kRandom, 1024, 1, 60e6);
  const DatabaseCosts costs = database_costs_of(profile);
  EXPECT_EQ(costs.scan.value().request_bytes, 64 * io::kKiB);
  EXPECT_EQ(costs.random_depth, 8);
  EXPECT_THAT(database_costs_text(costs), HasSubstr("at a depth of 8.\n"));

  add(kRandom, 4, 64, 8e6);
  EXPECT_THAT(database_costs_text(database_costs_of(profile)),
              HasSubstr("at a depth of at least 64"));
}

TEST(DatabaseCosts, AnIndexStopsPayingWhenItsSeeksTakeAsLongAsTheScan) {
  for (const auto& [rate, seek_seconds] : {std::pair(100e6, 10e-3), std::pair(250e6, 4e-3)}) {
    // A lookup reads a page of the table and, at most, a leaf and an inner node of the index.
    const double seeks = kCrossoverTableBytes / rate / seek_seconds;
    const uint64_t rows = database_costs_of(disk(rate, seek_seconds)).index_crossover_rows.value();
    EXPECT_GT(rows, seeks / 3);
    EXPECT_LT(rows, seeks);
  }
}

// From github.com/tvondra/iomethod-tests: single runs of PostgreSQL 17 and 18 with cold caches, on
// 10,000,000 rows with random keys, 18 to a page of 8 KiB.
struct PostgresMachine {
  const char* drive;  // all that the model is told of it
  double index_rows;
  double index_seconds;
  double fastest_scan_seconds;
  double slowest_scan_seconds;
};

// PostgreSQL read one range of its index, and so few leaves. Here 16 rows share a leaf.
double predicted_seconds(const char* algorithm, const char* drive, double rows) {
  const auto table = [](double count) {
    return joins::Input{joins::TableInfo::estimate({448, 8192}, io::saturated(count), 448, 448)};
  };
  const joins::JoinSpec spec{.left = table(rows / 16),
                             .right = table(1e7),
                             .device = parse_drives(drive).front().profile(),
                             .expected_matches = io::saturated(rows)};
  return joins::predict(joins::find_algorithm(algorithm), spec, {16 * io::kGiB}).value().seconds;
}

TEST(DatabaseCosts, PricesLookupsAsRealMachinesTakeThemAndAScanAsFasterThanPostgreSqls) {
  // A server's NVMe drive, for which one of its class stands in; and four 990 PROs in RAID 0.
  for (const PostgresMachine& machine :
       {PostgresMachine{"micron-7300-pro", 21021, 2.445, 2.111, 5.913},
        PostgresMachine{"samsung-990-pro,rate=25776,iops=3127120", 21315, 2.483, 2.601, 2.653}}) {
    SCOPED_TRACE(machine.drive);
    const double lookups =
        predicted_seconds("index-nested-loop", machine.drive, machine.index_rows);
    EXPECT_NEAR(lookups / machine.index_seconds, 1, 0.25);

    // Up to the crossover, few pages are read twice, so an index's time goes with its rows.
    const double scan = predicted_seconds("dynamic-hash", machine.drive, machine.index_rows);
    const double crossover_rows = machine.index_rows * scan / lookups;
    const double rows_per_second = machine.index_rows / machine.index_seconds;
    EXPECT_LT(crossover_rows, machine.fastest_scan_seconds * rows_per_second);
    EXPECT_GT(crossover_rows, machine.slowest_scan_seconds * rows_per_second / 5);
  }
}

}  // namespace
}  // namespace joinbench::bench
