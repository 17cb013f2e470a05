// The I/O layer, on the real engines and on the fake disk, against plain models.
#include <future>
#include <random>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "io/buffer_pool.h"
#include "io/error.h"
#include "io/morsel_reader.h"
#include "io/names.h"
#include "io/skip_reader.h"
#include "io/testing/fake_disk.h"
#include "io/testing/scratch.h"
#include "io/writer.h"

namespace joinbench::io::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

constexpr size_t kPage = kAlignment;

// Every word of a page holds the page's label.
void label(std::span<std::byte> page, uint64_t value) {
  std::fill_n(reinterpret_cast<uint64_t*>(page.data()), kPage / 8, value);
}

uint64_t label_of(std::span<const std::byte> page) {
  const auto* words = reinterpret_cast<const uint64_t*>(page.data());
  EXPECT_EQ(words[0], words[kPage / 8 - 1]);
  return words[0];
}

std::vector<uint64_t> read_labels(Reader& reader) {
  std::vector<uint64_t> labels;
  while (const std::optional<Block> block = reader.next()) {
    for (size_t offset = 0; offset < block->data.size(); offset += kPage) {
      labels.push_back(label_of(block->data.subspan(offset)));
    }
  }
  return labels;
}

class Io : public ::testing::TestWithParam<std::string> {
 protected:
  RuntimeConfig config() {
    RuntimeConfig config = scratch_.config(2 * kMiB);
    config.queue_depth = 5;
    config.prefault = true;
    if (GetParam() == "sync") config.engine = EngineKind::kSync;
    return GetParam() == "fake" ? disk_.attach(config) : config;
  }

  // Labelled with their numbers.
  void fill(File& file, uint64_t pages) {
    Writer writer(runtime_.queue(), runtime_.memory(), {kPage, 8});
    for (uint64_t page = 0; page < pages; ++page) {
      const std::span<std::byte> block = writer.acquire();
      label(block, page);
      writer.append(file, block);
    }
    writer.flush();
  }

  Reader reader(const File& file, Shape shape, ReadOrder order = {}) {
    return {runtime_.queue(), runtime_.memory(), shape, {{&file, 0, file.size_bytes()}}, order};
  }

  Scratch scratch_;
  FakeDisk disk_{1, 0.3};
  Runtime runtime_{config()};
  Space space_{{scratch_.folder()}, Role::kSpill};
};

TEST_P(Io, ManyFilesReadBackWhatOneWriterFedThem) {
  std::mt19937_64 random(1);
  const Scratch second;
  for (unsigned variant = 0; variant < 16; ++variant) {
    SCOPED_TRACE(variant);
    std::vector<Folder> folders = {scratch_.folder()};
    if ((variant & 1U) != 0) folders.push_back(second.folder());
    Space space(folders, Role::kSpill,
                (variant & 2U) != 0 ? SpillLayout::kLog : SpillLayout::kFiles);
    MemoryBudget spare(runtime_.memory(), 20 * kPage);
    BufferPool pool(runtime_.queue(), runtime_.memory(), 20 * kPage, 2 * kPage,
                    BufferPool::Policy::kAging);
    std::vector<std::unique_ptr<File>> files;
    for (size_t i = 0; i < 6; ++i) {
      files.push_back(std::make_unique<File>(
          space, FileOptions{(variant & 4U) != 0 ? 30 * kPage : 0, i == 4 ? &spare : nullptr,
                             i == 5 ? &pool : nullptr}));
    }

    std::vector<std::vector<uint64_t>> model(files.size());
    Writer writer(runtime_.queue(), runtime_.memory(), {3 * kPage, 9}, (variant & 8U) != 0);
    for (int block_number = 0; block_number < 150; ++block_number) {
      const size_t file = random() % files.size();
      const std::span<std::byte> block = writer.acquire().first(random() % 4 * kPage);
      for (size_t offset = 0; offset < block.size(); offset += kPage) {
        label(block.subspan(offset), model[file].emplace_back(random()));
      }
      writer.append(*files[file], block);
    }
    writer.flush();
    for (size_t file = 0; file < files.size(); ++file) {
      Reader all = reader(*files[file], {5 * kPage, 1 + file % 3});
      EXPECT_EQ(read_labels(all), model[file]);
    }
  }
  EXPECT_TRUE(std::filesystem::is_empty(scratch_.path()));
}

TEST_P(Io, ReadsBackwardAndInStripes) {
  File file(space_);
  fill(file, 7);
  Reader backward = reader(file, {2 * kPage, 3}, {.backward = true});
  EXPECT_THAT(read_labels(backward), ElementsAre(5, 6, 3, 4, 1, 2, 0));
  Reader stripe = reader(file, {2 * kPage, 3}, {.stripe = 1, .stripes = 2});
  EXPECT_THAT(read_labels(stripe), ElementsAre(2, 3, 6));
}

TEST_P(Io, SkipReaderMergesNeighboursAndReadsEachPageOnce) {
  File file(space_, {100 * kPage});
  fill(file, 100);
  std::vector<std::pair<uint64_t, uint64_t>> requests;
  runtime_.start(60, [&](const TraceEntry& entry) {
    requests.emplace_back(entry.offset / kPage, entry.bytes / kPage);
  });
  SkipReader skipping(runtime_.queue(), runtime_.memory(), file, kPage, {8 * kPage, 2}, 2 * kPage);
  for (const std::vector<uint64_t>& pages :
       {std::vector<uint64_t>{1, 2, 2, 5, 9, 40, 42, 44, 46, 48}, {48, 99}}) {
    skipping.schedule(pages);
    for (const uint64_t page : pages) {
      EXPECT_EQ(label_of(skipping.page(page)), page);
    }
  }
  using P = std::pair<uint64_t, uint64_t>;
  EXPECT_THAT(requests, ElementsAre(P(1, 5), P(9, 1), P(40, 7), P(48, 1), P(99, 1)));
  EXPECT_EQ(skipping.pages_wanted(), 10);
  EXPECT_EQ(skipping.pages_read(), 15);
}

TEST_P(Io, PoolMissesExactlyWhereLruDoes) {
  File file(space_);
  fill(file, 30);
  BufferPool pool(runtime_.queue(), runtime_.memory(), 11 * kPage, kPage, BufferPool::Policy::kLru);
  std::mt19937_64 random(1);
  std::vector<uint64_t> recent;
  uint64_t misses = 0;
  for (int use = 0; use < 500; ++use) {
    const uint64_t page = random() % 30;
    EXPECT_EQ(label_of(pool.pin(file, page).bytes()), page);
    misses += 1 - std::erase(recent, page);
    recent.push_back(page);
    if (recent.size() > pool.frames()) recent.erase(recent.begin());
  }
  EXPECT_EQ(pool.misses(), misses);
}

TEST_P(Io, RequestsAreBookedByPhaseFileAndAddress) {
  File first(space_, {600 * kPage});
  File second(space_, {8 * kPage});
  fill(first, 600);
  fill(second, 8);
  const Buffer page = runtime_.memory().allocate(kPage);
  std::vector<TraceEntry> trace;
  runtime_.start(60, [&](const TraceEntry& entry) { trace.push_back(entry); });
  const auto read = [&](const File& file, uint64_t number) {
    Ticket ticket;
    file.read(runtime_.queue(), number * kPage, page.bytes(), ticket);
    runtime_.queue().wait(ticket);
  };
  runtime_.ledger().enter_phase("one file");
  for (const uint64_t number : {0, 1, 2, 10, 267, 525, 3}) {
    read(first, number);
  }
  runtime_.ledger().enter_phase("two files");
  for (uint64_t number = 0; number < 8; ++number) {
    read(second, number);
    read(first, 4 + number);
  }
  const Account account = runtime_.ledger().finish();
  EXPECT_EQ(account.total.spill_read_bytes, 23 * kPage);
  const PatternCounts one = account.phases[0].traffic.by_file;
  EXPECT_THAT((std::array{one.sequential, one.skip, one.random}), ElementsAre(2, 2, 3));
  EXPECT_EQ(account.phases[1].traffic.by_file.sequential, 15);
  if (!account.total.all_placed()) GTEST_SKIP() << "this filesystem gives no physical addresses";
  EXPECT_LE(account.phases[1].traffic.by_address.sequential, 1);
  for (size_t i = 1; i < trace.size(); ++i) {
    EXPECT_EQ(trace[i].pattern == Pattern::kSequential,
              *trace[i].address == *trace[i - 1].address + kPage);
  }
}

TEST_P(Io, SpaceThatIsGivenBackIsUsedAgain) {
  for (int round = 0; round < 5; ++round) {
    File file(space_, {50 * kPage});
    fill(file, 50);
  }
  EXPECT_EQ(space_.allocated_bytes(), 50 * kPage);
}

TEST_P(Io, WorkStopsAtItsDeadline) {
  File file(space_);
  runtime_.start(-1);
  EXPECT_THROW(fill(file, 4), Stopped);
  runtime_.start();
  File next(space_);
  fill(next, 4);
}

INSTANTIATE_TEST_SUITE_P(Engines, Io, ::testing::Values("auto", "sync", "fake"),
                         [](const auto& instance) { return instance.param; });

// Moves no data. Its requests complete all at once, and only when they are waited for.
class PatientEngine final : public Engine {
 public:
  struct Log {
    std::vector<size_t> batches;
    size_t most_in_flight = 0;
    std::function<void()> while_awaited;
  };
  explicit PatientEngine(Log& log) : log_(log) {}

  void submit(std::span<const Request> requests) override {
    in_flight_.insert(in_flight_.end(), requests.begin(), requests.end());
    log_.batches.push_back(requests.size());
    log_.most_in_flight = std::max(log_.most_in_flight, in_flight_.size());
  }
  size_t reap(std::span<Completion> completions, bool wait) override {
    if (!std::exchange(awaited_, false) && !wait) return 0;
    std::ranges::transform(in_flight_, completions.begin(), [](const Request& request) {
      return Completion{request.tag, static_cast<int32_t>(request.bytes)};
    });
    return std::exchange(in_flight_, {}).size();
  }
  void await() const override {
    log_.while_awaited();
    awaited_ = true;
  }
  EngineInfo info() const override { return {"patient"}; }

 private:
  Log& log_;
  std::vector<Request> in_flight_;
  mutable bool awaited_ = false;
};

class Submission : public ::testing::Test {
 protected:
  static constexpr size_t kPages = 64;

  Submission() { file_.extend(kPages * kPage); }
  RuntimeConfig config() {
    RuntimeConfig config = scratch_.config(kMiB);
    config.make_engine = [this](size_t) { return std::make_unique<PatientEngine>(log_); };
    return config;
  }

  Scratch scratch_;
  PatientEngine::Log log_;
  Runtime runtime_{config()};
  Space space_{{scratch_.folder()}, Role::kSpill};
  File file_{space_};
};

TEST_F(Submission, OfPrefetchedPagesIsInBatchesWithinTheDepth) {
  BufferPool pool(runtime_.queue(), runtime_.memory(), kMiB, kPage, BufferPool::Policy::kLru);
  for (uint64_t page = 0; page < kPages; ++page) {
    runtime_.queue().make_room(16);
    pool.prefetch(file_, page);
    if (page >= 32) pool.pin(file_, page - 32);
  }
  EXPECT_EQ(log_.most_in_flight, 16);
  EXPECT_THAT(log_.batches, ::testing::Each(4));
}

TEST_F(Submission, OfADeepReaderIsInBatches) {
  Reader reader(runtime_.queue(), runtime_.memory(), {kPage, 16}, {{&file_, 0, kPages * kPage}});
  size_t pages = 0;
  while (reader.next()) {
    ++pages;
  }
  EXPECT_EQ(pages, kPages);
  EXPECT_LE(log_.batches.size(), kPages / 4);
}

TEST_F(Submission, LeavesASharedReaderToOtherThreadsWhileOneWaits) {
  MorselReader reader(runtime_.queue(), runtime_.team(), runtime_.memory(), {kPage, 2}, 2);
  reader.add_section({{&file_, 0, kPages * kPage}}, kPage);
  log_.while_awaited = [&] {
    std::async(std::launch::async, [&] { reader.set_paused(true); }).get();
  };
  MorselReader::Lease lease;
  EXPECT_FALSE(reader.next(lease).has_value());
}

TEST(Memory, IsHardAndComesBackWhole) {
  const Mapping mapping(16 * kPage);
  MemoryBudget budget(mapping.bytes());
  {
    const Buffer small = budget.allocate(1);
    MemoryBudget share(budget, 8 * kPage);
    const Buffer shared = share.allocate(2 * kPage);
    EXPECT_EQ(budget.available_bytes(), 7 * kPage);
    EXPECT_THROW(budget.allocate(8 * kPage), UsageError);
    EXPECT_THROW(share.allocate(7 * kPage), UsageError);
  }
  EXPECT_EQ(budget.available_bytes(), 16 * kPage);
  EXPECT_EQ(budget.peak_bytes(), 3 * kPage);
}

TEST(Team, ThreadsMeetAndAFailureStopsThemAll) {
  Team team(3);
  std::vector<int> rounds(3);
  const auto work = [&](size_t thread, int fail_at) {
    for (int round = 1; round <= 200; ++round) {
      if (round == fail_at && thread == 1) throw UsageError("failed");
      rounds[thread] = round;
      team.meet();
      EXPECT_EQ(rounds[(thread + 1) % 3], round);
      team.meet();
    }
  };
  EXPECT_THROW(team.run([&](size_t thread) { work(thread, 100); }), UsageError);
  team.run([&](size_t thread) { work(thread, 0); });
  EXPECT_THAT(rounds, ElementsAre(200, 200, 200));
}

TEST(Folder, RefusesWhatIsNotOne) {
  const Scratch scratch;
  EXPECT_THAT([&] { Folder(scratch.path() / "none"); },
              ThrowsMessage<UsageError>(HasSubstr("does not exist")));
  EXPECT_THAT([] { Folder("/dev/null"); },
              ThrowsMessage<UsageError>(HasSubstr("mount the device")));
  EXPECT_THAT([&] { scratch.folder().require_space(1ULL << 60U, "this"); },
              ThrowsMessage<UsageError>(HasSubstr("too little space")));
}

TEST(Histogram, PercentilesAreWithinFourPercent) {
  Histogram histogram;
  EXPECT_FALSE(histogram.percentile(0.5));
  for (uint64_t value = 1; value <= 100'000; ++value) {
    histogram.add(value);
  }
  histogram.add(~uint64_t{0});
  for (const double share : {0.001, 0.5, 0.95}) {
    EXPECT_NEAR(*histogram.percentile(share), share * 1e5, share * 4e3);
  }
}

TEST(Units, SizesReadInTheirUsualSpellings) {
  for (const char* text : {"64MiB", "64M", "64 mb", " 64 Mi ", "65536k", "0.0625GB", "67108864"}) {
    EXPECT_EQ(parse_size(text), 64 * kMiB) << text;
  }
  for (const char* text :
       {"", "M", "-1M", "64X", "1.5", "64MiBs", "nan", "inf", "1.000", "9999999P"}) {
    EXPECT_EQ(parse_size(text), std::nullopt) << text;
  }
  EXPECT_EQ(exact_size(1536 * kKiB), "1536KiB");
  EXPECT_EQ(format_size(1536 * kKiB), "1.5 MiB");
}

TEST(Names, ForgiveSpellingAndSuggest) {
  const std::vector<std::string> known = {"jm2", "grace-hash"};
  EXPECT_EQ(find_name("Grace_Hash", known), 1);
  EXPECT_THAT(unknown_name("algorithm", "grase-hash", known),
              HasSubstr("did you mean 'grace-hash'"));
  EXPECT_THAT(unknown_name("algorithm", "quicksort", known), HasSubstr("jm2, grace-hash"));
}

}  // namespace
}  // namespace joinbench::io::testing
