#include <random>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "io/error.h"
#include "joins/compress/compressor.h"
#include "joins/model/predict.h"
#include "joins/rows/page.h"
#include "joins/rows/page_packer.h"
#include "joins/rows/table_reader.h"
#include "joins/testing/rig.h"

namespace joinbench::joins::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;
using Rows = std::vector<std::vector<std::byte>>;

constexpr size_t kPageBytes = io::kAlignment;

// A table's pages in memory.
class Pages {
 public:
  Pages(Compression compression, const TestTable& table)
      : layout_(table.layout),
        plan_(compression, kPageBytes, 16 * io::kMiB, 1),
        compressor_(plan_, memory_, ledger_, 1, 1),
        frame_(plan_.frame_bytes) {
    std::vector<std::byte> stage(kPageBytes);
    PageStage packer(layout_, stage, {&compressor_, frame_}, [&](const StagedPages& staged) {
      number_page(staged.bytes, count());
      bytes.insert(bytes.end(), staged.bytes.begin(), staged.bytes.end());
    });
    for (const TestRow& row : table.rows) {
      packer.add(row.bytes.data());
    }
    packer.flush();
  }

  size_t count() const { return bytes.size() / kPageBytes; }

  Rows read(bool backward = false) {
    std::optional<io::Block> block = io::Block{bytes, 0};
    TableReader reader(layout_, [&] { return std::exchange(block, std::nullopt); },
                       {.backward = backward, .framing = {&compressor_, frame_}});
    Rows rows;
    for (Batch batch = reader.next(); !batch.empty(); batch = reader.next()) {
      for (const Row row : batch) {
        rows.emplace_back(row, row + layout_.size(row));
      }
    }
    return rows;
  }

  std::vector<std::byte> bytes;

 private:
  Layout layout_;
  io::Mapping mapping_{io::kMiB};
  io::MemoryBudget memory_{mapping_.bytes()};
  io::Ledger ledger_;
  CompressionPlan plan_;
  Compressor compressor_;
  std::vector<std::byte> frame_;
};

Rows rows_of(const TestTable& table) {
  Rows rows;
  for (const TestRow& row : table.rows) {
    rows.push_back(row.bytes);
  }
  return rows;
}

class EachCodec : public ::testing::TestWithParam<Compression> {};

TEST_P(EachCodec, GivesBackTheRowsInEitherDirection) {
  for (const KeyType type : {KeyType::kFixed, KeyType::kText}) {
    for (const size_t payload_bytes : {56, 300, 1900}) {
      const TestTable table = make_table({.rows = 400'000 / payload_bytes,
                                          .keys = 500,
                                          .payload_bytes = payload_bytes,
                                          .compressible = true},
                                         type, 1, false);
      Pages pages(GetParam(), table);
      EXPECT_LT(pages.count() * kPageBytes, 280'000);
      Rows rows = rows_of(table);
      EXPECT_TRUE(pages.read() == rows);
      std::reverse(rows.begin(), rows.end());
      EXPECT_TRUE(pages.read(/*backward=*/true) == rows);
    }
  }
}

TEST_P(EachCodec, StoresWhatDoesNotShrinkPlain) {
  const TestTable table = make_table({.rows = 3000, .keys = 1U << 30U, .payload_bytes = 120},
                                     KeyType::kFixed, 1, false);
  Pages pages(GetParam(), table);
  EXPECT_EQ(pages.count(), io::divide_up(3000, page_capacity_bytes(table.layout) / 128));
  for (size_t page = 0; page < pages.count(); ++page) {
    EXPECT_EQ(page_codec(Bytes(pages.bytes).subspan(page * kPageBytes, kPageBytes)), Codec::kNone);
  }
  EXPECT_TRUE(pages.read() == rows_of(table));
}

// The checksum catches damage first. This is for damage from before the page was sealed.
TEST_P(EachCodec, RefusesASealedPageThatIsCorrupt) {
  std::mt19937 random(1);
  for (const KeyType type : {KeyType::kFixed, KeyType::kText}) {
    Pages pages(GetParam(),
                make_table({.rows = 300, .keys = 500, .compressible = true}, type, 1, false));
    const std::vector<std::byte> sound = pages.bytes;
    for (int trial = 0; trial < 200; ++trial) {
      pages.bytes = sound;
      const std::span<std::byte> page = std::span(pages.bytes).first(kPageBytes);
      const auto scramble = [&](std::span<std::byte> bytes) {
        std::generate(bytes.begin(), bytes.end(), [&] { return static_cast<std::byte>(random()); });
      };
      const size_t lengths = kPageBytes - kPageTrailerBytes - 8;
      const size_t start = random() % 40;
      scramble(trial % 2 == 0 ? page.subspan(start, lengths - start) : page.subspan(lengths, 8));
      seal_page(page, page_rows(page), page_codec(page));
      EXPECT_THAT([&] { pages.read(); },
                  ThrowsMessage<io::IoError>(HasSubstr("cannot be decompressed")));
    }
  }
}

// A literal, a match of six and five literals: by the format's rules, one byte too few after the
// start of the last match.
TEST(Lz4, ReadsABlockThatEndsAsOldVersionsMayEndIt) {
  const std::string_view block("\x12x\x01\0\x50vwxyz", 10);
  const io::Mapping mapping(io::kAlignment);
  io::MemoryBudget memory(mapping.bytes());
  Codecs codecs(memory, CompressionPlan(Compression::kLz4, kPageBytes, io::kMiB, 1));
  std::string plain(12, ' ');
  EXPECT_TRUE(codecs.decompress(Codec::kLz4, std::as_bytes(std::span(block)),
                                std::as_writable_bytes(std::span(plain))));
  EXPECT_EQ(plain, "xxxxxxxvwxyz");
}

INSTANTIATE_TEST_SUITE_P(Compression, EachCodec,
                         ::testing::Values(Compression::kLz4, Compression::kZstd));

// Two threads on two cores, which move a GB in `seconds` and compute for `cpu_seconds`.
Regulator::Interval interval(double seconds, double cpu_seconds, double lz4_share = 0.4) {
  return {seconds,
          2 * seconds - cpu_seconds,
          cpu_seconds,
          1e9,
          {{{},
            {1e6, lz4_share * 1e6, 1.3e-3},
            {1e6, std::min(lz4_share * lz4_share + 0.14, 1.0) * 1e6, 3e-3}}}};
}

TEST(Regulator, CompressesHarderTheLongerItWaits) {
  const auto choice = [](const Regulator::Interval& seen) {
    return Regulator(1e8, 2).choose(seen);
  };
  EXPECT_EQ(choice(interval(0.4, 0.6)), Codec::kNone);
  EXPECT_EQ(choice(interval(1.8, 1.5)), Codec::kLz4);
  EXPECT_EQ(choice(interval(8, 1.5)), Codec::kZstd);
  EXPECT_EQ(choice(interval(8, 16)), Codec::kNone);
  EXPECT_EQ(choice(interval(8, 1.5, /*lz4_share=*/1)), Codec::kNone);
}

TEST(Regulator, FollowsADeviceThatSlowsDown) {
  Regulator regulator(1e9, 2);
  EXPECT_EQ(regulator.choose(interval(0.4, 0.6)), Codec::kNone);
  EXPECT_EQ(regulator.choose(interval(8, 0.6)), Codec::kZstd);
}

TEST(Regulator, DoesNotTakeAWaitForACoreForOneForTheDevice) {
  Regulator::Interval crowded = interval(1, 1.95);
  crowded.wait_seconds = 14;
  EXPECT_EQ(Regulator(1e8, 2).choose(crowded), Codec::kNone);
}

RigSettings large_tables() {
  return {{.rows = 24'000, .payload_bytes = 500, .unique = true, .compressible = true},
          {.rows = 30'000, .keys = 24'000, .payload_bytes = 500, .compressible = true}};
}

TEST(CompressedSpill, KeepsItsRequestsLargeAndItsAccountOnManyThreads) {
  Rig rig(large_tables());
  rig.spec().options.spare_memory = false;
  for (const char* algorithm : {"dynamic-hash", "sort-merge", "g-join"}) {
    SCOPED_TRACE(algorithm);
    const auto run = [&](Compression compression) {
      rig.spec().options.compression = compression;
      Outcome outcome = rig.run(algorithm, {8 * io::kMiB, 3});
      EXPECT_EQ(outcome.difference, "");
      EXPECT_LE(outcome.peak_bytes, 8 * io::kMiB);
      return outcome;
    };
    const io::Traffic plain = run(Compression::kNone).account.total;
    const Outcome outcome = run(Compression::kLz4);
    const io::Traffic& shrunk = outcome.account.total;
    EXPECT_LT(shrunk.spill_write_bytes, 0.45 * plain.spill_write_bytes);
    EXPECT_LT(shrunk.write_requests, plain.write_requests);
    EXPECT_EQ(outcome.counter("spill_after_compression_bytes"), shrunk.spill_write_bytes);
    EXPECT_NEAR(outcome.counter("spill_before_compression_bytes"), plain.spill_write_bytes,
                0.1 * plain.spill_write_bytes);
    EXPECT_GT(outcome.counter("compression_cpu_seconds"), 0);
    EXPECT_GT(outcome.counter("decompression_cpu_seconds"), 0);
    EXPECT_GT(run(Compression::kAuto).counter("spill_lz4_bytes"), 0);
  }
}

TEST(CompressedSpill, IsPricedByTheDevice) {
  JoinSpec spec{{TableInfo::estimate({64}, 4'000'000, 64, 64)},
                {TableInfo::estimate({64}, 16'000'000, 64, 64)}};
  const auto seconds = [&](Compression compression) {
    spec.options.compression = compression;
    return predict(find_algorithm("dynamic-hash"), spec, {64 * io::kMiB, 2}).value().seconds;
  };
  spec.device = kSeekingDisk;
  EXPECT_GE(seconds(Compression::kLz4), seconds(Compression::kNone));
  spec.left.compressibility = spec.right.compressibility = 3;
  EXPECT_LT(seconds(Compression::kLz4), 0.7 * seconds(Compression::kNone));
  EXPECT_LT(seconds(Compression::kAuto), 0.7 * seconds(Compression::kNone));
  spec.device = {7e9, 6e9, 50e-6, 20e-6, 20e-6, 600e3};
  EXPECT_GT(seconds(Compression::kLz4), 1.2 * seconds(Compression::kNone));
  EXPECT_LT(seconds(Compression::kAuto), 1.05 * seconds(Compression::kNone));
}

TEST(CompressedSpill, SaysWhereItCannotApply) {
  Rig rig({{3000, 3000}, {4000, 3000}});
  rig.spec().options.compression = Compression::kAuto;
  const Outcome cramped = rig.run("jm2", {128 * io::kKiB});
  EXPECT_EQ(cramped.difference, "");
  EXPECT_EQ(cramped.report.notes.at("compression"), "off: too little memory");
  rig.spec().options.compression = Compression::kLz4;
  EXPECT_THAT([&] { rig.run("jm2", {128 * io::kKiB}); },
              ThrowsMessage<io::UsageError>(HasSubstr("at least 656KiB")));
  rig.spec().options.buffering = BufferPolicy::kTextbook;
  EXPECT_THAT([&] { rig.run("jm2", {io::kMiB}); },
              ThrowsMessage<io::UsageError>(HasSubstr("takes no compression")));
}

}  // namespace
}  // namespace joinbench::joins::testing
