// Every registered algorithm, in every kind that it offers, against SQLite.
#include <gtest/gtest.h>

#include "joins/testing/rig.h"

namespace joinbench::joins::testing {
namespace {

struct Case {
  const char* name;
  RigSettings settings;
  size_t memory_bytes;  // 0 for the least that the algorithm takes
  int spills;           // levels that the algorithms which write at all must go through
  size_t threads = 1;
  Compression compression = Compression::kNone;
  io::SpillIo spill_io = io::SpillIo::kDirect;
};

constexpr TableShape compressible(TableShape shape) {
  shape.compressible = true;
  return shape;
}

const RigSettings kWideOnARealDisk = {
    .left = {1200, 1500, 0, 0, 300}, .right = {1500, 1500, 0, 0, 300}, .real_disk = true};

const Case kCases[] = {
    {"BothEmpty", {{0}, {0}}, 0, 0},
    {"LeftEmpty", {{0}, {500, 100, 0, 0.1}, KeyType::kText}, 0, 0},
    {"RightEmpty", {{500, 100, 0, 0.1}, {0}, KeyType::kText}, 0, 0},
    {"OneRowEach", {{1}, {1}}, 0, 0},
    {"FitsInMemory", {{600, 500}, {2000, 800}}, 16 * io::kMiB, 0},
    {"DuplicatesOnBothSides", {{700, 40}, {900, 50}}, 0, 0},
    {"SpillsOnARealDisk", kWideOnARealDisk, 0, 1},
    {"SpillsWithTheLeftLarger", {{9000, 9000}, {6000, 7000}}, 0, 1},
    {"SpillsTextAndNulls", {{5000, 9000, 0, 0.05}, {7000, 8000, 0, 0.05}, KeyType::kText}, 0, 1},
    {"SpillsTwoColumnKeys", {{5000, 9000, 0, 0.05}, {7000, 8000}, KeyType::kTwoColumns}, 0, 1},
    {"SpillsTwice", {{3300, 4000, 0, 0, 1000}, {3400, 4000, 0, 0, 1000}}, 0, 2},
    {"KeysThatAreMultiplesOfAMebibyte",
     {{6000, 9000, 0, 0, 56, 1U << 20U}, {9000, 9000, 0, 0, 56, 1U << 20U}},
     0,
     1},
    {"OneHotKeyInTheSmallerInput", {{6000, 9000, 5000}, {9000, 9000, 2}}, 0, 0},
    {"OneHotKeyInTheLargerInput", {{6000, 9000, 2}, {9000, 9000, 8000}}, 0, 0},
    {"OneHotKeyOnBothSides", {{130, 500, 90, 0, 1500}, {150, 500, 100, 0, 1500}}, 0, 0},
    {"RowsLargerThanAPage", {{150, 200, 0, 0.1, 6000}, {700, 200, 0, 0, 20}, KeyType::kText}, 0, 0},
    {"SpillsOnThreeThreads", {{9000, 12000}, {14000, 12000}}, 0, 1, 3},
    {"SkewedTextOnTwoThreads",
     {{6000, 9000, 4000, 0.05}, {9000, 9000, 3}, KeyType::kText},
     0,
     0,
     2},
    {"SpillsInLz4",
     {compressible({5000, 9000, 0, 0, 500}), compressible({6000, 9000, 0, 0, 500})},
     0,
     1,
     1,
     Compression::kLz4},
    {"SpillsTextInZstdOnTwoThreads",
     {compressible({6000, 9000, 0, 0.05, 700}), compressible({7000, 9000, 0, 0, 700}),
      KeyType::kText},
     0,
     1,
     2,
     Compression::kZstd},
    {"OneHotKeyOnBothSidesInLz4",
     {compressible({650, 500, 600, 0, 1500}), compressible({700, 500, 20, 0, 1500})},
     0,
     0,
     1,
     Compression::kLz4},
    {"SpillsBuffered", kWideOnARealDisk, 0, 1, 1, Compression::kNone, io::SpillIo::kBuffered},
    {"SpillsMapped", kWideOnARealDisk, 0, 1, 1, Compression::kNone, io::SpillIo::kMmap},
    {"SpillsUncached", kWideOnARealDisk, 0, 1, 1, Compression::kNone, io::SpillIo::kUncached},
};

// How often the busiest page went to the device, at least.
double spill_levels(Rig& rig, const Outcome& outcome) {
  const JoinSpec& spec = rig.spec();
  return static_cast<double>(outcome.account.total.spill_write_bytes) /
         static_cast<double>(spec.left.info.bytes() + spec.right.info.bytes());
}

void expect_spill(Rig& rig, const Algorithm& algorithm, const Outcome& outcome, int levels) {
  if (levels == 0 || algorithm.family == "auto") return;
  if (algorithm.family == "index") {
    EXPECT_GT(outcome.account.total.read_bytes, rig.spec().left.info.bytes() / 8);
  } else if (algorithm.family == "nested") {
    EXPECT_GT(outcome.counter("inner_scans"), levels);
  } else if (levels == 1 || is_set_operation(rig.spec().kind)) {
    EXPECT_GT(spill_levels(rig, outcome), 0);
  } else {
    // Heap-filter writes only the inner input.
    EXPECT_GT(spill_levels(rig, outcome), algorithm.name.starts_with("heap") ? 0.55 : 1.1);
  }
}

void expect_shrunk(const Algorithm& algorithm, const Outcome& outcome) {
  if (!algorithm.heeds("compression") || (algorithm.family != "sort" && algorithm.family != "hash"))
    return;
  EXPECT_GT(outcome.counter("spill_before_compression_bytes"),
            1.5 * outcome.account.total.spill_write_bytes);
}

void PrintTo(const Case& test, std::ostream* out) { *out << test.name; }

class Conformance : public ::testing::TestWithParam<Case> {};

TEST_P(Conformance, AgreesWithSqlite) {
  const Case& test = GetParam();
  if (!io::testing::is_available(test.spill_io)) GTEST_SKIP() << "no RWF_DONTCACHE here";
  for (const bool whole_rows : {false, true}) {
    RigSettings settings = test.settings;
    settings.whole_rows = whole_rows;
    if (whole_rows) settings.right.payload_bytes = settings.left.payload_bytes;
    Rig rig(settings);
    rig.spec().options.parallel_form = ParallelForm::kPartitioned;
    rig.spec().options.compression = test.compression;
    rig.spec().options.spill_io = test.spill_io;
    for (const Algorithm* algorithm : algorithms()) {
      for (const Kind kind : algorithm->kinds) {
        if (is_set_operation(kind) != whole_rows) continue;
        // Its scans grow with the square of the size, and it is block_join like its siblings.
        const bool large = test.spills > 1 || test.compression != Compression::kNone;
        if (algorithm->name == "nested-loop" && (large || (test.spills > 0 && kind != Kind::kFull)))
          continue;
        SCOPED_TRACE(algorithm->name + " " + name_of(kind));
        rig.spec().kind = kind;
        const size_t memory_bytes =
            std::max(test.memory_bytes, minimum_memory_bytes(*algorithm, rig.spec(), test.threads));
        const Outcome outcome = rig.run(*algorithm, {memory_bytes, test.threads});
        ASSERT_EQ(outcome.difference, "");
        EXPECT_LE(outcome.peak_bytes, memory_bytes);
        expect_spill(rig, *algorithm, outcome, test.spills);
        if (test.compression != Compression::kNone && test.spills > 0)
          expect_shrunk(*algorithm, outcome);
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Cases, Conformance, ::testing::ValuesIn(kCases),
                         [](const auto& instance) { return instance.param.name; });

}  // namespace
}  // namespace joinbench::joins::testing
