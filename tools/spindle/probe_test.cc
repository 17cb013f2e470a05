// joinbench's probe on the spindle's models, on a virtual clock. What it should find is what the
// same model gives to a long, plain load on data that nothing has touched.
#include "bench/device/probe.h"

#include <random>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "bench/device/soak.h"
#include "model/models.h"

namespace spindle {
namespace {

namespace bench = joinbench::bench;
namespace io = joinbench::io;
using bench::ProbeLength;
using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

struct Rig {
  std::string model;
  std::vector<std::string> settings = {};
  bool has_depth = true;
};

std::ostream& operator<<(std::ostream& out, const Rig& rig) {
  return out << rig.model << testing::PrintToString(rig.settings)
             << (rig.has_depth ? "" : " without depth");
}

class VirtualFile : public bench::TimedFile {
 public:
  VirtualFile(const Rig& rig, uint64_t bytes)
      : drive_(make_drive(rig.model, rig.settings)), bytes_(bytes), has_depth_(rig.has_depth) {}

  // Another process reads at random, a request at a time, between these times.
  void add_neighbour(double from_seconds, double until_seconds) {
    neighbour_from_seconds_ = from_seconds;
    neighbour_until_seconds_ = until_seconds;
  }

  // The process stands still for a while, now and then, and no counter shows it.
  void add_stalls(double every_seconds, double for_seconds) {
    next_stall_seconds_ = stall_period_seconds_ = every_seconds;
    stall_seconds_ = for_seconds;
  }

  uint64_t capacity_bytes() const override { return bytes_; }
  bool has_depth() const override { return has_depth_; }
  double now_seconds() const override { return now_seconds_; }
  double cpu_seconds() const override { return 0; }

  void start(size_t slot, io::Op op, uint64_t offset, size_t bytes) override {
    EXPECT_LE(offset + bytes, bytes_);
    EXPECT_LE((slot + 1) * bytes, kMostBytes);
    submit(slot, op == io::Op::kRead ? Operation::kRead : Operation::kWrite, offset, bytes);
  }

  void wait(std::vector<size_t>& slots) override {
    if (now_seconds_ > next_stall_seconds_) {
      now_seconds_ += stall_seconds_;
      next_stall_seconds_ = now_seconds_ + stall_period_seconds_;
    }
    for (slots.clear(); slots.empty();) {
      if (!neighbour_waits_ && now_seconds_ >= neighbour_from_seconds_ &&
          now_seconds_ < neighbour_until_seconds_) {
        submit(kNeighbour, Operation::kRead, kGiB * 2 + random_() % 100'000 * 4096, 4096);
        neighbour_waits_ = true;
      }
      now_seconds_ = std::max(now_seconds_, drive_->next_event_seconds());
      for (const uint64_t id : drive_->collect(now_seconds_)) {
        if (id != kNeighbour) {
          slots.push_back(id);
          continue;
        }
        neighbour_waits_ = false;
        foreign_.read_bytes += 4096;
      }
    }
    now_seconds_ += kTurnaroundSeconds;
  }

  void flush() override {
    submit(0, Operation::kFlush, 0, 0);
    std::vector<size_t> slots;
    wait(slots);
  }

  std::optional<bench::ForeignTraffic> take_foreign_traffic() override {
    return std::exchange(foreign_, {});
  }

 private:
  static constexpr uint64_t kNeighbour = 1000;
  static constexpr double kTurnaroundSeconds = 10e-6;

  void submit(uint64_t id, Operation operation, int64_t offset, int64_t bytes) {
    drive_->submit({id, operation, {offset, offset + bytes}, now_seconds_});
  }

  std::unique_ptr<Drive> drive_;
  uint64_t bytes_;
  bool has_depth_;
  double now_seconds_ = 0;
  std::mt19937_64 random_;
  double neighbour_from_seconds_ = kNever;
  double neighbour_until_seconds_ = kNever;
  bool neighbour_waits_ = false;
  bench::ForeignTraffic foreign_;
  double next_stall_seconds_ = kNever;
  double stall_period_seconds_ = 0;
  double stall_seconds_ = 0;
};

// Requests a second on a new drive, in order or else at random within `span_bytes`.
double true_rate(const Rig& rig, io::Op op, size_t bytes, size_t depth, double span_bytes = 0) {
  constexpr size_t kRequests = 1000;
  VirtualFile file(rig, 4 * kGiB);
  std::mt19937_64 random(11);
  std::vector<size_t> slots;
  for (size_t slot = 0; slot < (rig.has_depth ? depth : 1); ++slot) {
    slots.push_back(slot);
  }
  const uint64_t places = static_cast<uint64_t>(span_bytes) / bytes;
  for (size_t sent = 0, done = 0; done < kRequests; done += slots.size()) {
    for (size_t i = 0; i < slots.size() && sent < kRequests; ++i, ++sent) {
      file.start(slots[i], op, (places > 0 ? random() % places : sent) * bytes, bytes);
    }
    file.wait(slots);
  }
  file.flush();
  return kRequests / file.now_seconds();
}

auto near(double share, double expected) { return testing::DoubleNear(expected, share * expected); }

void expect_the_medium(const Rig& rig, const io::DeviceProfile& found) {
  using enum io::Op;
  EXPECT_THAT(found.sequential_read_bytes_per_second,
              near(0.1, kMiB * true_rate(rig, kRead, kMiB, 8)));
  EXPECT_THAT(found.sequential_write_bytes_per_second,
              near(0.1, kMiB * true_rate(rig, kWrite, kMiB, 8)));
  const double span_bytes = found.span_bytes.value();
  EXPECT_THAT(found.random_read_seconds, near(0.2, 1 / true_rate(rig, kRead, 4096, 1, span_bytes)));
  EXPECT_THAT(found.random_reads_per_second,
              near(0.25, true_rate(rig, kRead, 4096, 32, span_bytes)));
  if (rig.has_depth) {
    for (const auto& rate : {found.mixed_bytes_per_second, found.interleaved_read_bytes_per_second,
                             found.interleaved_write_bytes_per_second}) {
      EXPECT_LT(rate.value(), 1.05 * found.sequential_read_bytes_per_second);
    }
    EXPECT_THAT(found.large_random_read_bytes_per_second.value(),
                near(0.2, kMiB * true_rate(rig, kRead, kMiB, 4, 4 * kGiB)));
  }
}

// Probes both ways, and holds each against the medium and its time limit. The nearline disk logs on
// a flush only if asked, since filling its cache is most of what these tests would compute.
std::vector<io::DeviceProfile> checked_probes(Rig rig, bool seek_bound, bool logs = false) {
  if (rig.model == "nearline" && !logs) rig.settings.emplace_back("flush-log=off");
  std::vector<io::DeviceProfile> found;
  for (const ProbeLength length : {ProbeLength::kBrief, ProbeLength::kFull}) {
    const bool brief = length == ProbeLength::kBrief;
    SCOPED_TRACE(testing::Message() << rig << (brief ? " brief" : " full"));
    VirtualFile file(rig, bench::probe_file_bytes(length));
    const bench::Profile profile = bench::probe(file, length);
    EXPECT_LT(file.now_seconds(), brief ? 19 : 58);
    EXPECT_THAT(profile.warnings, IsEmpty());
    EXPECT_EQ(profile.disturbed, false);
    EXPECT_EQ(profile.device.seek_bound, seek_bound);
    if (rig.has_depth) {
      // Five loads of the sweeps would show only the log of a disk that has one.
      EXPECT_EQ(profile.points.size(), brief ? 14 : logs ? 39 : 44);
    }
    expect_the_medium(rig, profile.device);
    found.push_back(profile.device);
  }
  return found;
}

TEST(Probe, SeesThroughCachesOfEverySize) {
  for (const char* model : {"nearline", "desktop"}) {
    for (const int64_t mebibytes : {0, 8, 64, 256, 512}) {
      const Rig rig{model, {"cache=" + std::to_string(mebibytes)}};
      for (const io::DeviceProfile& found : checked_probes(rig, true)) {
        const double bytes = mebibytes * kMiB;
        EXPECT_GE(found.cache_bytes.value(), bytes - 4 * kMiB) << rig;
        EXPECT_LE(found.cache_bytes.value(), bytes == 0 ? 0 : bytes * 1.07 + 8 * kMiB) << rig;
      }
    }
  }
}

TEST(Probe, FindsTheArmWhateverTheFirmwareDoes) {
  const std::vector<Rig> rigs = {{""},
                                 {"", {}, false},
                                 {"nearline", {"read-ahead=off"}},
                                 {"nearline", {"retention=off"}},
                                 {"nearline", {"read-ahead=off", "retention=off"}},
                                 {"nearline", {"read-ahead=8192", "cache=512"}},
                                 {"nearline", {"write-cache=off", "queue=1"}},
                                 {"nearline", {"rpm=15000", "seek=6", "rate=300", "cache=128"}},
                                 {"nearline", {"rpm=5400", "rate=90", "cache=512"}},
                                 {"nearline", {}, false},
                                 {"nearline", {"cache=off"}, false}};
  for (const Rig& rig : rigs) {
    for (const io::DeviceProfile& found : checked_probes(rig, true)) {
      EXPECT_FALSE(found.max_bytes_per_second || found.max_requests_per_second) << rig;
    }
  }
}

TEST(Probe, FindsThePapersCostsAndNoCacheOnTheirDisk) {
  VirtualFile file({"disk-1990"}, bench::probe_file_bytes(ProbeLength::kBrief));
  const io::DeviceProfile found = bench::probe(file, ProbeLength::kBrief).device;
  EXPECT_LT(file.now_seconds(), 19);
  EXPECT_EQ(found.cache_bytes, 0);
  EXPECT_THAT(found.random_read_seconds / found.sequential_read_seconds, near(0.05, 3));
  EXPECT_THAT(found.sequential_read_bytes_per_second, near(0.05, 4096 / 0.2e-3));
}

TEST(Probe, IsBriefOnAnSsdAndSeesNoCacheOrCapThere) {
  for (const io::DeviceProfile& found : checked_probes({"sata-ssd"}, false)) {
    EXPECT_EQ(found.cache_bytes, 0);
    EXPECT_FALSE(found.max_bytes_per_second || found.max_requests_per_second);
  }
  VirtualFile file({"sata-ssd"}, bench::probe_file_bytes(ProbeLength::kBrief));
  bench::probe(file, ProbeLength::kBrief);
  EXPECT_LT(file.now_seconds(), 4);
}

TEST(Probe, TakesNoLocalSsdsLikeRatesForAQuota) {
  // Its link gives reads and writes the same bytes, and the same requests, a second.
  for (const io::DeviceProfile& found :
       checked_probes({"sata-ssd", {"write-rate=553", "write-iops=74000"}}, false)) {
    EXPECT_FALSE(found.max_bytes_per_second || found.max_requests_per_second);
  }
}

TEST(Probe, FindsAVolumesCapsAndTakesNeitherForSeeks) {
  for (const char* latency : {"latency=0.5", "latency=1", "latency=5"}) {
    for (const io::DeviceProfile& found : checked_probes({"gp3", {latency}}, false)) {
      EXPECT_THAT(found.max_requests_per_second.value_or(0), near(0.03, 3000)) << latency;
      EXPECT_THAT(found.max_bytes_per_second.value_or(0), near(0.03, 125 * kMiB)) << latency;
    }
    for (const io::DeviceProfile& found : checked_probes({"st1", {latency}}, false)) {
      EXPECT_EQ(found.max_requests_per_second, std::nullopt) << latency;
      EXPECT_THAT(found.max_bytes_per_second.value_or(0), near(0.03, 250 * kMiB)) << latency;
    }
  }
}

bench::Profile brief_probe(
    const Rig& rig, uint64_t file_bytes,
    const std::function<void(VirtualFile&)>& prepare = [](auto&) {}) {
  VirtualFile file(rig, file_bytes);
  prepare(file);
  return bench::probe(file, ProbeLength::kBrief);
}

const uint64_t kBriefBytes = bench::probe_file_bytes(ProbeLength::kBrief);

TEST(Probe, SaysWhenACacheMayHoldItsWholeFile) {
  for (const bench::Profile& profile : {brief_probe({"nearline", {"cache=2048"}}, kBriefBytes),
                                        brief_probe({"nearline"}, 100 * kMiB)}) {
    EXPECT_THAT(profile.warnings, Contains(HasSubstr("may be that cache's")));
    EXPECT_EQ(profile.device.cache_bytes, std::nullopt);
  }
}

TEST(Probe, OutlastsAPassingNeighbourAndReportsOneThatStays) {
  for (const double from_seconds : {4, 6, 8, 10}) {
    SCOPED_TRACE(from_seconds);
    const bench::Profile passing = brief_probe({"nearline"}, kBriefBytes, [&](VirtualFile& file) {
      file.add_neighbour(from_seconds, from_seconds + 1.5);
    });
    EXPECT_EQ(passing.disturbed, false);
    expect_the_medium({"nearline"}, passing.device);
  }

  const bench::Profile staying =
      brief_probe({"nearline"}, kBriefBytes, [](VirtualFile& file) { file.add_neighbour(0, 99); });
  EXPECT_EQ(staying.disturbed, true);
  EXPECT_THAT(staying.warnings, Contains(HasSubstr("Other I/O")));
}

TEST(Probe, IsNotFooledByWhatASlowHostLetsTheDriveReadAhead) {
  const Rig rig{"nearline", {"cache=512"}};
  const bench::Profile profile =
      brief_probe(rig, kBriefBytes, [](VirtualFile& file) { file.add_stalls(0.1, 0.008); });
  expect_the_medium(rig, profile.device);
}

TEST(Probe, NoPointIsAStraySample) {
  VirtualFile calm({"sata-ssd"}, kBriefBytes);
  VirtualFile stalling({"sata-ssd"}, kBriefBytes);
  stalling.add_stalls(0.9, 0.3);
  const std::vector<bench::Point> expected = bench::probe(calm, ProbeLength::kFull).points;
  const std::vector<bench::Point> found = bench::probe(stalling, ProbeLength::kFull).points;
  ASSERT_EQ(found.size(), expected.size());
  for (size_t i = 0; i < found.size(); ++i) {
    EXPECT_THAT(found[i].requests_per_second, near(0.1, expected[i].requests_per_second)) << i;
  }
}

TEST(Probe, FindsTheLastingRandomWritesOfADiskWhoseFlushOnlyLogs) {
  const Rig rig{"nearline"};
  // Its cache takes 2,000 a second, and is full long before the second half of these.
  VirtualFile file(rig, kBriefBytes);
  std::mt19937_64 random(11);
  std::vector<size_t> slots;
  const auto rate_of = [&](int writes) {
    const double started = file.now_seconds();
    for (int i = 0; i < writes; ++i) {
      file.start(0, io::Op::kWrite, random() % (kBriefBytes / 4096) * 4096, 4096);
      file.wait(slots);
    }
    return writes / (file.now_seconds() - started);
  };
  rate_of(15'000);
  const double lasting = rate_of(3000);
  ASSERT_LT(lasting, 1300);
  const io::DeviceProfile found = checked_probes(rig, true, true).front();
  EXPECT_THAT(found.random_writes_per_second.value_or(0), near(0.15, lasting));
  EXPECT_THAT(1 / found.random_write_seconds, near(0.15, lasting));
  const Rig without_depth{"nearline", {}, false};
  EXPECT_THAT(1 / brief_probe(without_depth, kBriefBytes).device.random_write_seconds,
              near(0.15, lasting));
}

TEST(Probe, GivesNoLastingRandomWritesWhereACacheTookThemAll) {
  const bench::Profile profile = brief_probe({"nearline", {"cache=512"}}, kBriefBytes);
  EXPECT_EQ(profile.device.random_writes_per_second, std::nullopt);
  EXPECT_THAT(profile.warnings, Contains(HasSubstr("not lasting ones")));
}

TEST(Probe, CopesWithTinyFilesAndVerySlowDevices) {
  for (const uint64_t mebibytes : {1, 2, 5, 17}) {
    VirtualFile file({"nearline", {"cache=off"}}, mebibytes * kMiB);
    for (const bench::Point& point : bench::probe(file, ProbeLength::kFull).points) {
      EXPECT_TRUE(std::isnormal(point.requests_per_second)) << mebibytes;
    }
  }
  VirtualFile slow({"", {"rate=5"}}, kBriefBytes);
  const bench::Profile profile = bench::probe(slow, ProbeLength::kBrief);
  EXPECT_THAT(profile.device.sequential_read_bytes_per_second, near(0.1, 5e6));
  EXPECT_THAT(profile.warnings, Contains(HasSubstr("ran out of time")));
  EXPECT_LT(slow.now_seconds(), 20);
}

struct Soaked : bench::Profile {
  std::vector<bench::Reading> readings;
};

Soaked soaked(const Rig& rig, uint64_t limit_bytes = 16 * kGiB, double pause_seconds = 0) {
  Soaked found{{{kMiB * true_rate({rig.model}, io::Op::kRead, kMiB, 8),
                 kMiB * true_rate({rig.model}, io::Op::kWrite, kMiB, 8)}}};
  auto file = std::make_unique<VirtualFile>(rig, bench::Soak::file_bytes(limit_bytes));
  if (pause_seconds > 0) file->add_stalls(12, pause_seconds);
  found.readings = bench::Soak(std::move(file), limit_bytes).until_steady(found);
  EXPECT_LE(found.soaking->written_bytes, limit_bytes) << rig;
  EXPECT_LE(found.readings.size(), 100U);
  return found;
}

TEST(Soak, TakesNoPauseForTheEndOfTheBurst) {
  EXPECT_FALSE(soaked({"sata-ssd"}, 16 * kGiB, 5).device.slowdown);
}

TEST(Soak, LeavesReadingsThatShowHowSuddenTheFallWas) {
  const Soaked found = soaked({"qlc-ssd", {"drain-rate=0"}}, 64 * kGiB);
  for (const bench::Reading& reading : found.readings) {
    if (std::abs(reading.written_bytes - 42e9) < 1e9) continue;
    EXPECT_THAT(reading.write_bytes_per_second,
                near(0.1, reading.written_bytes < 42e9 ? 530e6 : 80e6));
  }
  EXPECT_THAT(found.readings.back().write_bytes_per_second, near(0.1, 80e6));
}

TEST(Soak, FindsTheEndOfAnSsdsCacheAndStopsSoonAfter) {
  for (const int lasting : {80, 350}) {
    const Soaked found =
        soaked({"qlc-ssd", {"cache=3072", "lasting-rate=" + std::to_string(lasting)}});
    EXPECT_THAT(found.warnings, IsEmpty()) << "it has settled";
    EXPECT_THAT(found.soaking->first_bytes_per_second, near(0.05, 530e6));
    EXPECT_LT(found.soaking->written_bytes, 3 * kGiB + 15 * lasting * 1e6);
    const io::Slowdown slowdown = found.device.slowdown.value();
    EXPECT_THAT(slowdown.burst_bytes, near(0.06, 3 * kGiB));
    EXPECT_THAT(slowdown.write_bytes_per_second.value_or(0), near(0.03, lasting * 1e6));
    EXPECT_FALSE(slowdown.read_bytes_per_second || slowdown.scattered_write_bytes_per_second);
  }
}

TEST(Soak, FindsThatReadsFallWithAVolumesCredit) {
  const io::Slowdown slowdown = soaked({"st1", {"credit=2"}}).device.slowdown.value();
  // Credit is earned at 40 MiB/s while it is spent at 250.
  EXPECT_THAT(slowdown.burst_bytes, near(0.06, 2.0 * kGiB * 250 / (250 - 40)));
  EXPECT_THAT(slowdown.write_bytes_per_second.value_or(0), near(0.03, 40 * kMiB));
  EXPECT_THAT(slowdown.read_bytes_per_second.value_or(0), near(0.03, 40 * kMiB));
  EXPECT_FALSE(slowdown.scattered_write_bytes_per_second);
}

TEST(Soak, FindsThatOnlyScatteredWritesFallOnAShingledDisk) {
  for (const int mebibytes : {512, 1500, 20 * 1024}) {
    SCOPED_TRACE(mebibytes);
    const Soaked found = soaked({"smr", {"persistent-cache=" + std::to_string(mebibytes)}},
                                int64_t{12} * mebibytes * kMiB);
    EXPECT_THAT(found.warnings, IsEmpty()) << "it has settled";
    const io::Slowdown slowdown = found.device.slowdown.value();
    EXPECT_THAT(slowdown.burst_bytes, near(0.2, mebibytes * kMiB));
    // A band of 30 MiB is logged, and takes a second to clean.
    EXPECT_THAT(slowdown.scattered_write_bytes_per_second.value_or(0),
                near(0.1, 30 * kMiB / (1 + 30 * kMiB / 190e6)));
    EXPECT_FALSE(slowdown.write_bytes_per_second || slowdown.read_bytes_per_second);
  }
}

TEST(Soak, GoesOnToItsLimitWhereTheRateIsSteadyFromTheStart) {
  for (const char* model : {"", "nearline", "desktop", "smr", "sata-ssd", "qlc-ssd", "gp3"}) {
    const Soaked found = soaked({model}, 6 * kGiB);
    EXPECT_EQ(found.soaking->written_bytes, 6 * kGiB) << model;
    EXPECT_FALSE(found.soaking->burst_bytes || found.device.slowdown) << model;
  }
}

}  // namespace
}  // namespace spindle
