// A figure that is neither published nor needed is left out. No drive is therefore credited with
// reading ahead for several streams, or, unless it is shingled, with gathering their writes: makers
// publish neither.
#include "bench/device/drives.h"

#include <array>
#include <numbers>
#include <optional>
#include <type_traits>
#include <utility>

#include <fmt/format.h>

#include "bench/output/format.h"
#include "io/names.h"
#include "io/units.h"

namespace joinbench::bench {
namespace {

using enum DriveFigure::Basis;
using io::DeviceProfile;
using io::Slowdown;

constexpr uint64_t kGB = 1'000'000'000;
constexpr uint64_t kTB = 1000 * kGB;
constexpr uint64_t kTiB = 1024 * io::kGiB;
constexpr double kMebibyte = io::kMiB;

constexpr const char* kUblkDisksim = "lumir-sliva/ublk-disksim (Lumir Sliva, CC-BY-4.0)";
constexpr const char* kFioPlot = "louwrentius/fio-plot (BSD-3-Clause)";
constexpr const char* kDiskSim = "westerndigitalcorporation/DiskSim";
constexpr const char* kIocost = "iocost-benchmark/iocost-benchmarks (Apache-2.0)";
constexpr const char* kEbsGuide = "the limits in Amazon's EBS user guide, December 2022";

std::string per_second(double rate) { return format_count(static_cast<uint64_t>(rate)) + "/s"; }
std::string capacity_text(double bytes) { return io::format_size(static_cast<uint64_t>(bytes)); }

template <typename Value, typename Owner = DeviceProfile>
struct Field {
  const char* key;
  Value Owner::*member;
  const char* title;
  std::string (*write)(double);
};
using Required = Field<double>;
using Optional = Field<std::optional<double>>;
using Lasting = Field<std::optional<double>, Slowdown>;

constexpr Required kReadRate{"sequential_read_bytes_per_second",
                             &DeviceProfile::sequential_read_bytes_per_second, "sequential reads",
                             format_rate};
constexpr Required kWriteRate{"sequential_write_bytes_per_second",
                              &DeviceProfile::sequential_write_bytes_per_second,
                              "sequential writes", format_rate};
constexpr Required kLoneRead{"random_read_seconds", &DeviceProfile::random_read_seconds,
                             "a random read", format_seconds};
constexpr Required kLoneWrite{"random_write_seconds", &DeviceProfile::random_write_seconds,
                              "a random write", format_seconds};
constexpr Required kNextRead{"sequential_read_seconds", &DeviceProfile::sequential_read_seconds,
                             "a small read in sequence", format_seconds};
constexpr Required kDeepReads{"random_reads_per_second", &DeviceProfile::random_reads_per_second,
                              "queued random reads", per_second};
constexpr Optional kShallowReads{"random_reads_per_second_at_depth_4",
                                 &DeviceProfile::random_reads_per_second_at_depth_4,
                                 "random reads at depth 4", per_second};
constexpr Optional kDeepWrites{"random_writes_per_second", &DeviceProfile::random_writes_per_second,
                               "queued random writes", per_second};
constexpr Optional kSpan{"span_bytes", &DeviceProfile::span_bytes, "random requests within",
                         capacity_text};
constexpr Optional kNearReadField{"near_read_seconds", &DeviceProfile::near_read_seconds,
                                  "a read after the shortest seek", format_seconds};
constexpr Optional kNearSpan{"near_span_bytes", &DeviceProfile::near_span_bytes,
                             "such seeks within", capacity_text};
constexpr Optional kLargeReadRate{"large_random_read_bytes_per_second",
                                  &DeviceProfile::large_random_read_bytes_per_second,
                                  "random 1 MiB reads", format_rate};
constexpr Optional kInterleavedWriteRate{"interleaved_write_bytes_per_second",
                                         &DeviceProfile::interleaved_write_bytes_per_second,
                                         "writes to eight files in turn", format_rate};
constexpr Optional kMixedRate{"mixed_bytes_per_second", &DeviceProfile::mixed_bytes_per_second,
                              "reads and writes together", format_rate};
constexpr Optional kRequestCap{"max_requests_per_second", &DeviceProfile::max_requests_per_second,
                               "a cap on requests", per_second};
constexpr Optional kRateCap{"max_bytes_per_second", &DeviceProfile::max_bytes_per_second,
                            "a cap on transfers", format_rate};
constexpr Field<double, Slowdown> kBurst{"slowdown.burst_bytes", &Slowdown::burst_bytes,
                                         "a burst of", capacity_text};
constexpr Lasting kLastingWrites{"slowdown.write_bytes_per_second",
                                 &Slowdown::write_bytes_per_second, "lasting writes", format_rate};
constexpr Lasting kLastingReads{"slowdown.read_bytes_per_second", &Slowdown::read_bytes_per_second,
                                "lasting reads", format_rate};
constexpr Lasting kLastingScatteredWrites{"slowdown.scattered_write_bytes_per_second",
                                          &Slowdown::scattered_write_bytes_per_second,
                                          "lasting writes to many files", format_rate};

// The only way into a drive's profile, so that no figure goes without its basis.
template <typename Value, typename Owner>
void set(Drive& drive, const Field<Value, Owner>& field, double value, DriveFigure::Basis basis) {
  if constexpr (std::is_same_v<Owner, Slowdown>) {
    Slowdown slowdown = drive.device.slowdown.value_or(Slowdown());
    slowdown.*field.member = value;
    drive.device.slowdown = slowdown;
  } else {
    drive.device.*field.member = value;
  }
  drive.figures.push_back(
      {field.key, value, basis, fmt::format("{} {}", field.title, field.write(value))});
}

// Random requests a second, over the whole disk.
struct DiskRates {
  double lone_reads;
  double reads_at_depth_4;
  double reads_at_depth_32;
  double writes;  // at any depth
};

// A join's seeks are far shorter than those that were published. Their time comes from the seek
// curve of another disk: 7.8 ms for the mean seek, a third of the stroke, and 1.4 for the shortest.
void set_disk(Drive& drive, DiskRates rates, DriveFigure::Basis basis = kPublished) {
  constexpr double kSavedByShortSeekSeconds = 7.8e-3 - 1.4e-3;
  constexpr double kShortSeekSpanBytes = 32 * kMebibyte;  // as in the probe
  constexpr double kCacheHitSeconds = 0.1e-3;             // about a SATA command's round trip
  drive.source = fmt::format("{}; seek curve from {}", kUblkDisksim, kDiskSim);
  drive.device.seek_bound = true;
  set(drive, kLoneRead, 1 / rates.lone_reads, basis);
  set(drive, kShallowReads, rates.reads_at_depth_4, basis);
  set(drive, kDeepReads, rates.reads_at_depth_32, basis);
  set(drive, kLoneWrite, 1 / rates.writes, basis);
  set(drive, kDeepWrites, rates.writes, basis);
  set(drive, kSpan, static_cast<double>(drive.capacity_bytes.value()), kPublished);
  set(drive, kNearReadField, 1 / rates.lone_reads - kSavedByShortSeekSeconds, kAssumed);
  set(drive, kNearSpan, kShortSeekSpanBytes, kAssumed);
  set(drive, kNextRead, kCacheHitSeconds, kAssumed);
}

Drive nearline() {
  Drive drive{.name = "nearline",
              .description = "Hard disk: nearline SATA, 8 TB, 7,200 rpm",
              .caveat = "The rate is the rim's; the hub gives 128 MB/s.",
              .capacity_bytes = 8 * kTB};
  set(drive, kReadRate, 265e6, kPublished);
  set(drive, kWriteRate, 265e6, kAssumed);
  // The writes are the middle of 440 to 480.
  set_disk(drive,
           {.lone_reads = 85, .reads_at_depth_4 = 114, .reads_at_depth_32 = 203, .writes = 460});
  return drive;
}

Drive desktop() {
  Drive drive{.name = "desktop",
              .description = "Hard disk: Seagate ST2000DM006, 2 TB, 7,200 rpm",
              .caveat =
                  "The rates are the rim's, if the hub has half of them: what is published is "
                  "143 and 132 MB/s over the whole platter, through NTFS.",
              .capacity_bytes = 2 * kTB};
  // Over a platter whose rate falls evenly to a half, the mean is the rim's over this.
  constexpr double kRimFactor = 2 * std::numbers::ln2;
  set(drive, kReadRate, 143e6 * kRimFactor, kAssumed);
  set(drive, kWriteRate, 132e6 * kRimFactor, kAssumed);
  set_disk(drive,
           {.lone_reads = 58, .reads_at_depth_4 = 71, .reads_at_depth_32 = 94, .writes = 124});
  return drive;
}

Drive smr() {
  constexpr double kRate = 190e6;
  constexpr double kBandBytes = 30 * kMebibyte;  // published: 15 to 40
  constexpr double kCleanSeconds = 1;            // published: 0.6 to 1.6
  Drive drive{.name = "smr",
              .description = "Hard disk, shingled: Seagate ST5000AS0011, 5 TB",
              .caveat = "One stream is taken to bypass its persistent cache.",
              .capacity_bytes = 5 * kTB};
  set(drive, kReadRate, kRate, kAssumed);
  set(drive, kWriteRate, kRate, kAssumed);
  // The nearline drive's requests, at 5,900 rpm. Its cache takes writes as one log.
  set_disk(drive,
           {.lone_reads = 78, .reads_at_depth_4 = 105, .reads_at_depth_32 = 185, .writes = 2000},
           kAssumed);
  set(drive, kInterleavedWriteRate, kRate, kAssumed);
  set(drive, kBurst, 20 * io::kGiB, kPublished);
  set(drive, kLastingScatteredWrites, kBandBytes / (kCleanSeconds + kBandBytes / kRate), kAssumed);
  drive.source = "Aghayev and Desnoyers, Skylight, 2015; " + drive.source;
  return drive;
}

// Those of a Samsung 860 PRO.
void set_sata_requests(Drive& drive, DriveFigure::Basis basis) {
  set(drive, kLoneRead, 1.0 / 9200, basis);
  set(drive, kShallowReads, 33'500, basis);
  set(drive, kDeepReads, 74'000, basis);
  set(drive, kLoneWrite, 1.0 / 20'100, basis);
  set(drive, kDeepWrites, 59'800, basis);
  set(drive, kNextRead, 1.0 / 9200, kAssumed);
}

Drive sata_ssd() {
  Drive drive{.name = "sata-ssd",
              .description = "SATA SSD: a Samsung 860 PRO's requests, an 850 EVO's rates",
              .source = fmt::format("{}; {}", kFioPlot, kUblkDisksim),
              .caveat = "The figures are those of two drives."};
  set(drive, kReadRate, 553e6, kPublished);
  set(drive, kWriteRate, 522e6, kPublished);
  set_sata_requests(drive, kPublished);
  return drive;
}

// Where a source has no figure at depth 1, an SSD gets the 850 EVO's read and the 860 PRO's write.
constexpr double kAssumedSsdReadSeconds = 88.7e-6;
constexpr double kAssumedSsdWriteSeconds = 1.0 / 20'100;

Drive micron_7300_pro() {
  constexpr double kReadsPerSecond = 534'000;  // at depth 256
  constexpr double kReadSeconds = 118.5e-6;    // the middle of 114 to 123
  Drive drive{.name = "micron-7300-pro",
              .description = "NVMe SSD for servers: Micron 7300 PRO",
              .source = kUblkDisksim,
              .caveat = "After random writes, its sequential writes fall to 300 MB/s."};
  set(drive, kReadRate, 3000e6, kPublished);  // as rated
  set(drive, kWriteRate, 1550e6, kPublished);
  set(drive, kLoneRead, kReadSeconds, kPublished);
  set(drive, kDeepReads, kReadsPerSecond, kPublished);
  set(drive, kDeepWrites, 73'500, kPublished);  // steady: the middle of 70,000 to 77,000
  set(drive, kLoneWrite, kAssumedSsdWriteSeconds, kAssumed);
  set(drive, kNextRead, kReadSeconds, kAssumed);
  return drive;
}

struct IocostRates {
  double read_bytes;
  double write_bytes;
  double random_reads;
  double random_writes;
};

Drive iocost_ssd(Drive drive, IocostRates per_second) {
  drive.source = kIocost;
  drive.caveat = "The source does not say how long the rate of writes lasts.";
  set(drive, kReadRate, per_second.read_bytes, kPublished);
  set(drive, kWriteRate, per_second.write_bytes, kPublished);
  set(drive, kDeepReads, per_second.random_reads, kPublished);
  set(drive, kDeepWrites, per_second.random_writes, kPublished);
  set(drive, kLoneRead, kAssumedSsdReadSeconds, kAssumed);
  set(drive, kLoneWrite, kAssumedSsdWriteSeconds, kAssumed);
  set(drive, kNextRead, kAssumedSsdReadSeconds, kAssumed);
  return drive;
}

// The iocost figures for its bytes, 1,215 and 759 MB/s, are far from what reviews found.
Drive samsung_970_evo() {
  Drive drive = iocost_ssd({.name = "samsung-970-evo",
                            .description = "NVMe SSD: Samsung 970 EVO, 500 GB",
                            .capacity_bytes = 500 * kGB},
                           {3400e6, 2300e6, 138'950, 40'891});
  drive.source = "rates and cache from Techgage and TheFPSReview; requests from " + drive.source;
  drive.caveat = "Its cache is smaller when the drive is nearly full.";
  set(drive, kBurst, 22e9, kPublished);
  set(drive, kLastingWrites, 600e6, kPublished);
  return drive;
}

Drive qlc_ssd() {
  Drive drive{.name = "qlc-ssd",
              .description = "SATA SSD, QLC: Samsung 870 QVO, 1 TB",
              .source = "PC Gamer; the cache is the 860 QVO's, from The SSD Review",
              .caveat = "Its cache is smaller when the drive is nearly full.",
              .capacity_bytes = kTB};
  set(drive, kReadRate, 560e6, kPublished);
  set(drive, kWriteRate, 530e6, kPublished);
  set(drive, kBurst, 42e9, kPublished);
  set(drive, kLastingWrites, 80e6, kPublished);
  set_sata_requests(drive, kAssumed);
  return drive;
}

// One allowance serves reads and writes of every pattern.
void set_volume(Drive& drive, double bytes_per_second) {
  drive.source = kEbsGuide;
  set(drive, kRateCap, bytes_per_second, kPublished);
  set(drive, kReadRate, bytes_per_second, kDerived);
  set(drive, kWriteRate, bytes_per_second, kDerived);
  set(drive, kLargeReadRate, bytes_per_second, kDerived);
  set(drive, kMixedRate, bytes_per_second, kDerived);
}

Drive gp3() {
  constexpr double kOperationsPerSecond = 3000;
  constexpr double kLatencySeconds = 1e-3;  // the least of the guide's "single-digit millisecond"
  Drive drive{.name = "gp3",
              .description = "Cloud SSD: Amazon EBS gp3 at its baseline",
              .caveat = "These are documented limits, not measurements."};
  set_volume(drive, 125 * kMebibyte);
  set(drive, kRequestCap, kOperationsPerSecond, kPublished);
  set(drive, kDeepReads, kOperationsPerSecond, kDerived);
  set(drive, kDeepWrites, kOperationsPerSecond, kDerived);
  for (const Required& latency : {kLoneRead, kLoneWrite, kNextRead}) {
    set(drive, latency, kLatencySeconds, kAssumed);
  }
  return drive;
}

// A request that is not sequential is charged as a whole MiB.
Drive st1(Drive drive, double mib_per_second) {
  constexpr double kLatencySeconds = 2e-3;  // the guide gives none; twice gp3's
  drive.capacity_bytes = kTiB;
  set_volume(drive, mib_per_second * kMebibyte);
  set(drive, kDeepReads, mib_per_second, kDerived);
  set(drive, kDeepWrites, mib_per_second, kDerived);
  set(drive, kLoneRead, 1 / mib_per_second, kDerived);
  set(drive, kLoneWrite, 1 / mib_per_second, kDerived);
  set(drive, kNextRead, kLatencySeconds, kAssumed);
  return drive;
}

Drive st1_with_credit() {
  constexpr double kBurstRate = 250;
  constexpr double kBaselineRate = 40;
  Drive drive = st1({.name = "st1",
                     .description = "Cloud hard disk: Amazon EBS st1, 1 TiB, with burst credit",
                     .caveat = "These are documented limits, and the credit is taken to be full."},
                    kBurstRate);
  // A credit of the volume's size, which is earned at the baseline while it is being spent.
  set(drive, kBurst, kTiB * kBurstRate / (kBurstRate - kBaselineRate), kAssumed);
  set(drive, kLastingWrites, kBaselineRate * kMebibyte, kPublished);
  set(drive, kLastingReads, kBaselineRate * kMebibyte, kPublished);
  return drive;
}

std::vector<Drive> make_drives() {
  return {
      nearline(),
      desktop(),
      smr(),
      sata_ssd(),
      qlc_ssd(),
      iocost_ssd({.name = "samsung-870", .description = "SATA SSD: Samsung 870"},
                 {571.7e6, 539.7e6, 98'441, 90'935}),
      samsung_970_evo(),
      iocost_ssd({.name = "samsung-990-pro",
                  .description = "NVMe SSD: Samsung 990 PRO, 2 TB",
                  .capacity_bytes = 2 * kTB},
                 {6444e6, 6596e6, 781'780, 73'748}),
      micron_7300_pro(),
      gp3(),
      st1_with_credit(),
      st1({.name = "st1-baseline",
           .description = "Cloud hard disk: Amazon EBS st1, 1 TiB, its credit spent",
           .caveat = "These are documented limits, not measurements."},
          40),
  };
}

}  // namespace

const char* name_of(DriveFigure::Basis basis) {
  constexpr std::array kNames = {"published", "derived", "assumed"};
  return kNames.at(static_cast<size_t>(basis));
}

std::vector<std::string> Drive::assumptions() const {
  std::vector<std::string> words;
  for (const DriveFigure& figure : figures) {
    if (figure.basis == kAssumed) words.push_back(figure.words);
  }
  return words;
}

std::span<const Drive> builtin_drives() {
  static const std::vector<Drive> drives = make_drives();
  return drives;
}

std::vector<std::string> drive_names() {
  std::vector<std::string> names;
  for (const Drive& drive : builtin_drives()) {
    names.push_back(drive.name);
  }
  return names;
}

const Drive& find_drive(std::string_view name) {
  return builtin_drives()[io::require_name("drive", name, drive_names())];
}

}  // namespace joinbench::bench
