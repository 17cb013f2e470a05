// The models on a virtual clock, against published figures and against arithmetic.
#include <functional>
#include <random>
#include <stdexcept>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "extent_set.h"
#include "models.h"

namespace spindle {
namespace {

using enum Operation;

constexpr int64_t kBlock = 4 * kKiB;
constexpr double kSpinSeconds = 60.0 / 7200;

// Keeps `depth` requests in flight.
struct Client {
  Operation operation;
  int64_t request_bytes;
  int depth;
  std::function<int64_t()> next_offset;
};

Client scattered(Operation operation, int64_t request_bytes, int depth, int64_t span_bytes) {
  return {operation, request_bytes, depth, [=, random = std::mt19937_64(7)]() mutable {
            return static_cast<int64_t>(random() % (span_bytes / request_bytes)) * request_bytes;
          }};
}

Client stream(Operation operation, int64_t request_bytes, int depth, int64_t offset = 0) {
  return {operation, request_bytes, depth,
          [=]() mutable { return std::exchange(offset, offset + request_bytes); }};
}

class Host {
 public:
  explicit Host(const std::string& model, const std::vector<std::string>& settings = {})
      : drive_(make_drive(model, settings)) {}

  int64_t capacity_bytes() const { return drive_->capacity_bytes(); }
  const Totals& totals() const { return drive_->totals(); }

  // Each client's requests a second, after a ramp.
  std::vector<double> rates(std::vector<Client> clients, double seconds, double ramp_seconds = 1) {
    const auto send = [&](size_t index) {
      Client& client = clients[index];
      const int64_t offset = client.next_offset();
      drive_->submit({index, client.operation, {offset, offset + client.request_bytes}, now_});
    };
    for (size_t index = 0; index < clients.size(); ++index) {
      for (int i = 0; i < clients[index].depth; ++i) {
        send(index);
      }
    }
    const double from_seconds = now_ + ramp_seconds;
    std::vector<double> found(clients.size());
    while (now_ < from_seconds + seconds) {
      for (const uint64_t index : wait()) {
        if (now_ > from_seconds) found[index] += 1 / seconds;
        send(index);
      }
    }
    return found;
  }

  double rate(const Client& client, double seconds = 20, double ramp_seconds = 1) {
    return rates({client}, seconds, ramp_seconds)[0];
  }

  double megabytes_per_second(const Client& client, double ramp_seconds = 2) {
    return rate(client, 5, ramp_seconds) * client.request_bytes / 1e6;
  }

  double seconds_for(Operation operation, int64_t offset = 0, int64_t bytes = 0) {
    const double started_seconds = now_;
    drive_->submit({0, operation, {offset, offset + bytes}, now_});
    wait();
    return now_ - started_seconds;
  }

  double seconds_for_pass(Operation operation, int64_t offset, int64_t bytes) {
    double seconds = 0;
    for (int64_t done = 0; done < bytes; done += kMiB) {
      seconds += seconds_for(operation, offset + done, kMiB);
    }
    return seconds;
  }

  // Sends a MiB's read for each offset at once, and gives their places in the order of the answers.
  std::vector<uint64_t> order_of_reads(const std::vector<int64_t>& offsets) {
    for (size_t i = 0; i < offsets.size(); ++i) {
      drive_->submit({i, kRead, {offsets[i], offsets[i] + kMiB}, now_});
    }
    std::vector<uint64_t> order;
    while (order.size() < offsets.size()) {
      const std::vector<uint64_t> ids = wait();
      order.insert(order.end(), ids.begin(), ids.end());
    }
    return order;
  }

  void rest(double seconds) { drive_->collect(now_ += seconds); }

 private:
  std::vector<uint64_t> wait() {
    for (;;) {
      now_ = drive_->next_event_seconds();
      if (now_ == kNever) throw std::logic_error("the drive lost a request");
      if (std::vector<uint64_t> ids = drive_->collect(now_); !ids.empty()) return ids;
    }
  }

  std::unique_ptr<Drive> drive_;
  double now_ = 0;
};

auto within(double share, double expected) {
  return testing::DoubleNear(expected, share * expected);
}

double random_rate(const std::string& model, Operation operation, int depth,
                   const std::vector<std::string>& settings = {}) {
  Host host(model, settings);
  const Client client = scattered(operation, kBlock, depth, host.capacity_bytes());
  return model == "sata-ssd" ? host.rate(client, 0.2, 0.01) : host.rate(client, 20, 10);
}

TEST(Published, RandomReadsByDepth) {
  const std::map<std::string, std::map<int, double>> published = {
      {"nearline", {{1, 85}, {2, 88}, {4, 114}, {8, 140}, {16, 168}, {32, 203}}},
      {"desktop", {{1, 58}, {2, 65}, {4, 71}, {8, 79}, {16, 86}, {32, 94}}},
      {"sata-ssd", {{1, 9200}, {2, 17500}, {4, 33500}, {8, 57400}, {16, 70000}, {32, 74000}}},
      {"gp3", {{4, 3000}, {32, 3000}}},
      {"st1", {{1, 250}, {32, 250}}}};
  for (const auto& [model, figures] : published) {
    for (const auto& [depth, rate] : figures) {
      EXPECT_THAT(random_rate(model, kRead, depth), within(0.15, rate)) << model << " " << depth;
    }
  }
}

TEST(Published, SustainedRandomWritesAtAnyDepth) {
  for (const int depth : {1, 32}) {
    EXPECT_THAT(random_rate("nearline", kWrite, depth), within(0.25, 460));
    EXPECT_THAT(random_rate("desktop", kWrite, depth), within(0.25, 124));
  }
  EXPECT_THAT(Host("nearline").rate(scattered(kWrite, kBlock, 1, 100 * kGiB), 10, 10),
              within(0.25, 727));
  EXPECT_THAT(Host("nearline").rate(scattered(kWrite, kBlock, 1, kGiB), 5, 10), within(0.25, 1104));
  Host host("nearline");
  EXPECT_THAT(host.rate(scattered(kWrite, kMiB, 1, host.capacity_bytes())), within(0.25, 95));
}

TEST(Published, SequentialRates) {
  const std::map<std::string, double> published = {
      {"nearline", 265}, {"sata-ssd", 553}, {"qlc-ssd", 560}, {"gp3", 131}, {"st1", 262}};
  for (const auto& [model, rate] : published) {
    EXPECT_THAT(Host(model).megabytes_per_second(stream(kRead, kMiB, 8)), within(0.01, rate));
    EXPECT_THAT(Host(model).megabytes_per_second(stream(kWrite, kMiB, 8)), within(0.06, rate));
  }
  Host host("nearline");
  EXPECT_THAT(host.megabytes_per_second(stream(kRead, kMiB, 8, host.capacity_bytes() - 2 * kGiB)),
              within(0.01, 128));
}

TEST(Published, TheDesktopDisksRateIsItsAverageOverThePlatter) {
  constexpr int kPlaces = 24;
  double seconds_per_megabyte = 0;
  for (int place = 0; place < kPlaces; ++place) {
    Host host("desktop");
    const int64_t offset = host.capacity_bytes() / kPlaces * place + kGiB;
    seconds_per_megabyte += 1 / host.megabytes_per_second(stream(kRead, kMiB, 8, offset)) / kPlaces;
  }
  EXPECT_THAT(1 / seconds_per_megabyte, within(0.01, 143));
}

TEST(Published, TheNearlineDriveOnlyLogsOnAFlush) {
  const auto flush_seconds = [](const char* setting) {
    constexpr int kFlushes = 20;
    Host host("nearline", {setting});
    const Client client = scattered(kWrite, kBlock, 1, host.capacity_bytes());
    double seconds = 0;
    for (int i = 1; i <= 64 * kFlushes; ++i) {
      host.seconds_for(kWrite, client.next_offset(), kBlock);
      if (i % 64 == 0) seconds += host.seconds_for(kFlush);
    }
    return seconds / kFlushes;
  };
  EXPECT_THAT(flush_seconds("flush-log=on"), within(0.25, 16e-3));
  EXPECT_GT(flush_seconds("flush-log=off"), 64 * 2e-3);
}

// Published for another shingled disk: 68 to 107 a second within 128 GB, 21 to 35 within 512.
TEST(Published, AShingledDisksRandomWritesFallWithTheirSpan) {
  for (const auto& [span_bytes, rate] : {std::pair(128e9, 87.0), std::pair(512e9, 28.0)}) {
    // A tenth of the map and of the span, which keeps the writes in each band the same.
    Host host("smr", {"persistent-writes=18000"});
    const Client client = scattered(kWrite, kBlock, 1, span_bytes / 10);
    EXPECT_THAT(host.rate(client, 5, 0), within(0.15, 2000));
    EXPECT_THAT(host.rate(client, 1000, 2000), within(0.25, rate));
  }
}

TEST(Published, ARandomReaderBesideASequentialWriter) {
  Host host("nearline");
  const std::vector<double> rates =
      host.rates({scattered(kRead, kBlock, 1, host.capacity_bytes()), stream(kWrite, kMiB, 1)}, 20);
  EXPECT_THAT(rates[0], within(0.1, 11));
  EXPECT_THAT(rates[1] * kMiB / 1e6, within(0.1, 201));
}

TEST(HardDisk, WithoutSeeksARandomReadIsHalfATurn) {
  for (const int rpm : {5400, 15000}) {
    const double rate =
        random_rate("nearline", kRead, 1, {"seek=0", "cache=off", "rpm=" + std::to_string(rpm)});
    EXPECT_THAT(1 / rate, within(0.05, 30.0 / rpm));
  }
}

TEST(HardDisk, WithoutAQueueDepthGainsNothing) {
  EXPECT_THAT(random_rate("nearline", kRead, 32, {"queue=1"}), within(0.05, 85));
}

TEST(HardDisk, WithoutReadAheadALoneReaderLosesATurnEachTime) {
  for (const char* setting : {"read-ahead=off", "cache=off"}) {
    EXPECT_THAT(1 / Host("nearline", {setting}).rate(stream(kRead, kBlock, 1)),
                within(0.01, kSpinSeconds));
    EXPECT_THAT(Host("nearline", {setting}).megabytes_per_second(stream(kRead, kMiB, 2)),
                within(0.01, 265));
  }
  for (const char* setting : {"retention=on", "retention=off"}) {
    EXPECT_THAT(Host("nearline", {setting}).megabytes_per_second(stream(kRead, 64 * kKiB, 1)),
                within(0.01, 265));
    EXPECT_LT(1 / Host("nearline", {setting}).rate(stream(kRead, kBlock, 1), 1), 100e-6);
  }
}

TEST(HardDisk, ReadsAheadForAsManyStreamsAsItHasSegments) {
  const auto megabytes_per_second = [](int count) {
    Client client = stream(kRead, 64 * kKiB, 1);
    client.next_offset = [count, n = int64_t{0}]() mutable {
      ++n;
      return n % count * kGiB + n / count * 64 * kKiB;
    };
    return Host("nearline", {"retention=off"}).megabytes_per_second(client);
  };
  EXPECT_GT(megabytes_per_second(8), 100);
  EXPECT_LT(megabytes_per_second(64), 50);
}

TEST(HardDisk, RetainsWhatFitsAndOnlyIfAsked) {
  const auto hit_bytes = [](Operation first, int64_t bytes, const char* setting) {
    Host host("nearline", {"read-ahead=off", setting});
    host.seconds_for_pass(first, 0, bytes);
    host.seconds_for(kFlush);
    host.seconds_for_pass(kRead, 0, bytes);
    return host.totals().cache_hit_bytes;
  };
  for (const Operation first : {kRead, kWrite}) {
    EXPECT_EQ(hit_bytes(first, 256 * kMiB, "retention=on"), 256 * kMiB);
    EXPECT_EQ(hit_bytes(first, 300 * kMiB, "retention=on"), 0);
    EXPECT_EQ(hit_bytes(first, 300 * kMiB, "cache=512"), 300 * kMiB);
    EXPECT_EQ(hit_bytes(first, 16 * kMiB, "retention=off"), 0);
    EXPECT_EQ(hit_bytes(first, 16 * kMiB, "cache=off"), 0);
  }
}

TEST(HardDisk, AFlushWaitsForWhatTheWriteCacheHid) {
  constexpr int64_t kBytes = 64 * kMiB;
  Host host("nearline");
  const double write_seconds = host.seconds_for_pass(kWrite, 0, kBytes);
  EXPECT_GT(kBytes / write_seconds, 500e6);
  EXPECT_THAT(kBytes / (write_seconds + host.seconds_for(kFlush)), within(0.05, 265e6));

  host.seconds_for_pass(kWrite, kGiB, kBytes);
  host.rest(1);
  EXPECT_LT(host.seconds_for(kFlush), 1e-3);
  EXPECT_THAT(random_rate("nearline", kWrite, 1, {"write-cache=off"}), within(0.05, 85));
}

TEST(HardDisk, AStreamDoesNotStarveOtherReaders) {
  Host host("nearline");
  EXPECT_GT(host.rates({scattered(kRead, kBlock, 1, kGiB), stream(kRead, kMiB, 8, kGiB)}, 10)[0],
            1);
}

// The first read keeps the arm away while the others queue.
TEST(HardDisk, ServesNeighboursInOrderWhereverThePlatterStands) {
  Host host("nearline");
  for (int64_t far = kGiB; far < 30 * kGiB; far += kGiB) {
    std::vector<uint64_t> order =
        host.order_of_reads({100 * far, far, far + kMiB, far + 2 * kMiB, far + 3 * kMiB});
    std::erase(order, 0);
    EXPECT_THAT(order, testing::ElementsAre(1, 2, 3, 4));
  }
}

TEST(HardDisk, AnswersEveryRequestOnceWhateverItsSettings) {
  std::mt19937_64 random(3);
  for (const std::string setting :
       {"cache=off", "cache=0.01", "cache=1", "cache=512", "retention=off", "write-cache=off",
        "read-ahead=65536", "queue=1", "seek=0", "persistent-cache=off", "persistent-cache=64"}) {
    const auto drive =
        make_drive(setting.starts_with("persistent") ? "smr" : "nearline", {"capacity=1", setting});
    constexpr uint64_t kRequests = 2000;
    std::vector<int> answers(kRequests);
    double now_seconds = 0;
    for (uint64_t id = 0; id < kRequests; ++id) {
      const int64_t bytes = kBlock << random() % 9;
      const int64_t end = kGiB - static_cast<int64_t>(random() % 4096) * kBlock;
      const Operation operation = random() % 2 == 0 ? kRead : kWrite;
      now_seconds += static_cast<double>(random() % 100) * 1e-4;
      drive->submit(id % 97 == 0 ? Request{id, kFlush, {}, now_seconds}
                                 : Request{id, operation, {end - bytes, end}, now_seconds});
    }
    for (const uint64_t id : drive->collect(now_seconds + kRequests)) {
      ++answers.at(id);
    }
    EXPECT_THAT(answers, testing::Each(1)) << setting;
    EXPECT_EQ(drive->next_event_seconds(), kNever) << setting;
  }
}

// Sixteen files of 10 GiB take turns, a MiB at a time.
Client partitions() {
  return {kWrite, kMiB, 4, [n = int64_t{-1}]() mutable {
            ++n;
            return n % 16 * 10 * kGiB + n / 16 * kMiB;
          }};
}

TEST(ShingledDisk, CleansABandForEachBandOfScatteredWritesOnceItsCacheIsFull) {
  Host host("smr", {"persistent-cache=2048", "band=20", "clean=0.5", "rate=200"});
  EXPECT_THAT(host.megabytes_per_second(partitions()), within(0.03, 200));
  EXPECT_THAT(host.rate(partitions(), 100, 100), within(0.03, 20 / (0.5 + 20.0 * kMiB / 200e6)));
  EXPECT_THAT(host.megabytes_per_second(stream(kWrite, kMiB, 4), 5), within(0.03, 200));
}

TEST(ShingledDisk, CleansWhileItIsIdle) {
  const auto seconds_after = [](double rest_seconds) {
    Host host("smr", {"persistent-cache=320", "band=20", "clean=2", "idle=5"});
    const Client client = partitions();
    const auto write = [&](int mebibytes) {
      double seconds = 0;
      for (int i = 0; i < mebibytes; ++i) {
        seconds += host.seconds_for(kWrite, client.next_offset(), kMiB);
      }
      return seconds + host.seconds_for(kFlush);
    };
    write(320);
    host.rest(rest_seconds);
    return write(100);
  };
  // Five bands must go, of which the longer rest has seen to three.
  EXPECT_NEAR(seconds_after(4) - seconds_after(5 + 3 * 2 + 0.5), 3 * 2, 0.1);
}

TEST(Ssd, WritesSlowlyPastItsCacheWhichDrainsOnlyWhileItIsIdle) {
  Host host("qlc-ssd",
            {"cache=100", "write-rate=400", "lasting-rate=50", "drain-rate=10", "idle=2"});
  const auto seconds = [](double fast_bytes, double slow_bytes) {
    return within(0.02, fast_bytes / 400e6 + slow_bytes / 50e6);
  };
  EXPECT_THAT(host.seconds_for_pass(kWrite, 0, 150 * kMiB), seconds(100 * kMiB, 50 * kMiB));
  EXPECT_THAT(host.seconds_for_pass(kRead, 0, 4 * kGiB), within(0.06, 4 * kGiB / 560e6));
  host.rest(1.9);
  EXPECT_THAT(host.seconds_for_pass(kWrite, 0, 50 * kMiB), seconds(0, 50 * kMiB));
  host.rest(2 + 3);
  EXPECT_THAT(host.seconds_for_pass(kWrite, 0, 50 * kMiB), seconds(30e6, 50 * kMiB - 30e6));
}

TEST(SimpleDisk, FollowsItsFormula) {
  Host host("", {"seek=10", "rpm=6000", "rate=100", "capacity=4"});
  EXPECT_NEAR(host.seconds_for(kRead, 0, 1'000'000), 10e-3, 1e-9);
  EXPECT_NEAR(host.seconds_for(kWrite, 1'200'000, 100'000), 2e-3 + 1e-3, 1e-9);
  EXPECT_NEAR(host.seconds_for(kRead, 1'300'000 + kGiB, 100'000), 5.5e-3 + 5e-3 + 1e-3, 1e-9);
  EXPECT_EQ(host.totals().seeks, 1);
}

TEST(Disk1990, PricesARandomPageAtThreeSequentialOnes) {
  for (const Operation operation : {kRead, kWrite}) {
    EXPECT_THAT(Host("disk-1990").rate(stream(operation, kBlock, 1), 1), within(0.01, 50 / 10e-3));
    // Neither a short seek, nor a queue, nor coming back to a page makes it cheaper.
    for (const int64_t span_bytes : {4 * kMiB, 8 * kGiB}) {
      EXPECT_THAT(Host("disk-1990").rate(scattered(operation, kBlock, 32, span_bytes), 1),
                  within(0.01, 50 / 30e-3));
    }
  }
}

TEST(Disk1990, KeepsAnInputInSequenceBesideTheSpill) {
  const auto seeks = [](const std::string& setting, int files) {
    Host host("disk-1990", {setting});
    host.seconds_for(kRead, 0, kBlock);
    for (int page = 1; page <= 100; ++page) {
      for (int file = 1; file <= files; ++file) {
        host.seconds_for(kWrite, file * kGiB + page * kBlock, kBlock);
      }
      host.seconds_for(kRead, page * kBlock, kBlock);
    }
    return host.totals().seeks;
  };
  EXPECT_EQ(seeks("second-arm=on", 1), 1);
  EXPECT_EQ(seeks("second-arm=on", 2), 200);
  EXPECT_EQ(seeks("second-arm=off", 1), 200);
  EXPECT_EQ(seeks("second-arm=off", 2), 300);
}

TEST(Disk1990, HidesAShortPauseUnlessToldNotTo) {
  for (const auto& [setting, seconds] :
       {std::pair("round-trip=0.3", 0.1e-3), {"round-trip=0", 0.2e-3}}) {
    Host host("disk-1990", {setting});
    host.seconds_for(kRead, 0, kBlock);
    host.rest(0.1e-3);
    EXPECT_NEAR(host.seconds_for(kRead, kBlock, kBlock), seconds, 1e-9) << setting;
  }
}

TEST(Disk1990, WithoutSeeksPricesEveryBlockAlike) {
  EXPECT_THAT(Host("disk-1990", {"seek=0", "rate=100"}).rate(scattered(kRead, 25'000, 1, kGiB), 1),
              within(0.01, 4000));
}

TEST(CloudVolume, CountsALargeRequestAsSeveralOperations) {
  EXPECT_THAT(Host("gp3", {"rate=10000"}).rate(stream(kRead, kMiB, 8), 2), within(0.01, 750));
}

TEST(CloudVolume, ChargesAJumpOnceThoughItComesInPieces) {
  Client halves = stream(kRead, kMiB / 2, 8);
  halves.next_offset = [n = int64_t{-1}]() mutable {
    ++n;
    return n / 2 * 10 * kMiB + n % 2 * kMiB / 2;
  };
  EXPECT_THAT(Host("st1").megabytes_per_second(halves), within(0.01, 262));
}

TEST(CloudVolume, FallsToItsBaselineWhenTheCreditIsSpent) {
  // 2 GiB last for 2048 / (250 - 40) = 9.75 seconds.
  const Client client = stream(kWrite, kMiB, 8);
  EXPECT_THAT(Host("st1", {"credit=2"}).rate(client, 1, 8), within(0.02, 250));
  EXPECT_THAT(Host("st1", {"credit=2"}).rate(client, 5, 10), within(0.02, 40));
  EXPECT_THAT(Host("st1", {"credit=0.25", "lasting-rate=100"}).megabytes_per_second(client),
              within(0.02, 100));
}

TEST(ExtentSet, AgreesWithAnArrayOfAges) {
  constexpr int64_t kSize = 200;
  std::mt19937_64 random(5);
  ExtentSet set;
  std::vector<int> ages(kSize);  // 0 for absent
  for (int step = 1; step < 3000; ++step) {
    const int64_t begin = random() % (kSize - 30);
    const Extent extent{begin, begin + 1 + static_cast<int64_t>(random() % 30)};
    const auto first = ages.begin() + extent.begin;
    const auto last = ages.begin() + extent.end;
    ASSERT_EQ(set.first_missing(extent), std::find(first, last, 0) - ages.begin());
    const bool adds = random() % 4 != 0;
    adds ? set.add(extent) : set.remove(extent);
    std::fill(first, last, adds ? step : 0);
    set.shrink_to(kSize / 2);
    while (std::count(ages.begin(), ages.end(), 0) < kSize / 2) {
      *std::min_element(ages.begin(), ages.end(),
                        [](int a, int b) { return a != 0 && (b == 0 || a < b); }) = 0;
    }
    ASSERT_EQ(set.bytes(), kSize - std::count(ages.begin(), ages.end(), 0));
  }
}

TEST(Settings, MistakesAreNamed) {
  const auto refusal = [](const char* model, const char* setting) -> std::string {
    try {
      make_drive(model, {setting});
      return "accepted";
    } catch (const std::invalid_argument& error) {
      return error.what();
    }
  };
  using testing::HasSubstr;
  EXPECT_THAT(refusal("floppy", "rate=1"), HasSubstr("not 'floppy'"));
  EXPECT_THAT(refusal("smr", "cache=off"), HasSubstr("needs its write cache"));
  EXPECT_THAT(refusal("gp3", "rpm=7200"), HasSubstr("no setting 'rpm'"));
  EXPECT_THAT(refusal("", "cache=1"), HasSubstr("no setting 'cache'"));
  EXPECT_THAT(refusal("nearline", "rpm=0"), HasSubstr("rpm takes a number from 1"));
  EXPECT_THAT(refusal("nearline", "cache=../x"), HasSubstr("not '../x'"));
  EXPECT_THAT(refusal("nearline", "retention=no"), HasSubstr("on or off"));
  EXPECT_THAT(refusal("nearline", "retention"), HasSubstr("NAME=VALUE"));
}

}  // namespace
}  // namespace spindle
