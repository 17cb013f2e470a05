// A figure that is neither published nor needed is left out. No drive is therefore credited with
// reading ahead for several streams, or with gathering their writes: makers publish neither.
#include "bench/drives/drives.h"

#include <array>
#include <optional>
#include <utility>

#include <fmt/format.h>

#include "bench/cli/format.h"
#include "io/names.h"
#include "io/units.h"

namespace joinbench::bench {
namespace {

using enum DriveFigure::Basis;
using io::DeviceProfile;

constexpr uint64_t kGB = 1'000'000'000;
constexpr uint64_t kTB = 1000 * kGB;
constexpr uint64_t kTiB = 1024 * io::kGiB;
constexpr double kMiB = io::kMiB;

constexpr const char* kUblkDisksim = "lumir-sliva/ublk-disksim (Lumir Sliva, CC-BY-4.0)";
constexpr const char* kFioPlot = "louwrentius/fio-plot (BSD-3-Clause)";
constexpr const char* kDiskSim = "westerndigitalcorporation/DiskSim";
constexpr const char* kIocost = "iocost-benchmark/iocost-benchmarks (Apache-2.0)";
constexpr const char* kEbsGuide = "the limits in Amazon's EBS user guide, December 2022";

std::string per_second(double rate) { return format_count(static_cast<uint64_t>(rate)) + "/s"; }
std::string size_text(double bytes) { return io::format_size(static_cast<uint64_t>(bytes)); }

template <typename Value>
struct Field {
  const char* key;
  Value DeviceProfile::*member;
  const char* title;
  std::string (*write)(double);
};
using Required = Field<double>;
using Optional = Field<std::optional<double>>;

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
                         size_text};
constexpr Optional kNearRead{"near_read_seconds", &DeviceProfile::near_read_seconds,
                             "a read after the shortest seek", format_seconds};
constexpr Optional kNearSpan{"near_span_bytes", &DeviceProfile::near_span_bytes,
                             "such seeks within", size_text};
constexpr Optional kLargeReadRate{"large_random_read_bytes_per_second",
                                  &DeviceProfile::large_random_read_bytes_per_second,
                                  "random 1 MiB reads", format_rate};
constexpr Optional kMixedRate{"mixed_bytes_per_second", &DeviceProfile::mixed_bytes_per_second,
                              "reads and writes together", format_rate};
constexpr Optional kRequestCap{"max_requests_per_second", &DeviceProfile::max_requests_per_second,
                               "a cap on requests", per_second};
constexpr Optional kRateCap{"max_bytes_per_second", &DeviceProfile::max_bytes_per_second,
                            "a cap on transfers", format_rate};

// The only way into a drive's profile, so that no figure goes without its basis.
template <typename Value>
void set(Drive& drive, const Field<Value>& field, double value, DriveFigure::Basis basis) {
  drive.device.*field.member = value;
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
void set_disk(Drive& drive, DiskRates rates) {
  constexpr double kSavedByShortSeekSeconds = 7.8e-3 - 1.4e-3;
  constexpr double kShortSeekSpanBytes = 32 * kMiB;  // as in the probe
  constexpr double kCacheHitSeconds = 0.1e-3;        // about a SATA command's round trip
  drive.source = fmt::format("{}; seek curve from {}", kUblkDisksim, kDiskSim);
  drive.device.seek_bound = true;
  set(drive, kLoneRead, 1 / rates.lone_reads, kPublished);
  set(drive, kShallowReads, rates.reads_at_depth_4, kPublished);
  set(drive, kDeepReads, rates.reads_at_depth_32, kPublished);
  set(drive, kLoneWrite, 1 / rates.writes, kPublished);
  set(drive, kDeepWrites, rates.writes, kPublished);
  set(drive, kSpan, static_cast<double>(drive.capacity_bytes.value()), kPublished);
  set(drive, kNearRead, 1 / rates.lone_reads - kSavedByShortSeekSeconds, kAssumed);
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
              .caveat = "It was measured through NTFS.",
              .capacity_bytes = 2 * kTB};
  set(drive, kReadRate, 143e6, kPublished);
  set(drive, kWriteRate, 132e6, kPublished);
  set_disk(drive,
           {.lone_reads = 58, .reads_at_depth_4 = 71, .reads_at_depth_32 = 94, .writes = 124});
  return drive;
}

Drive sata_ssd() {
  Drive drive{.name = "sata-ssd",
              .description = "SATA SSD: a Samsung 860 PRO's requests, an 850 EVO's rates",
              .source = fmt::format("{}; {}", kFioPlot, kUblkDisksim),
              .caveat = "The figures are those of two drives."};
  set(drive, kReadRate, 553e6, kPublished);
  set(drive, kWriteRate, 522e6, kPublished);
  set(drive, kLoneRead, 1.0 / 9200, kPublished);
  set(drive, kShallowReads, 33'500, kPublished);
  set(drive, kDeepReads, 74'000, kPublished);
  set(drive, kLoneWrite, 1.0 / 20'100, kPublished);
  set(drive, kDeepWrites, 59'800, kPublished);
  set(drive, kNextRead, 1.0 / 9200, kAssumed);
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
  // It can hardly read more slowly in sequence than at random.
  set(drive, kReadRate, kReadsPerSecond * 4 * io::kKiB, kAssumed);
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
  set_volume(drive, 125 * kMiB);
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
  set_volume(drive, mib_per_second * kMiB);
  set(drive, kDeepReads, mib_per_second, kDerived);
  set(drive, kDeepWrites, mib_per_second, kDerived);
  set(drive, kLoneRead, 1 / mib_per_second, kDerived);
  set(drive, kLoneWrite, 1 / mib_per_second, kDerived);
  set(drive, kNextRead, kLatencySeconds, kAssumed);
  return drive;
}

std::vector<Drive> make_drives() {
  return {
      nearline(),
      desktop(),
      sata_ssd(),
      iocost_ssd({.name = "samsung-870", .description = "SATA SSD: Samsung 870"},
                 {571.7e6, 539.7e6, 98'441, 90'935}),
      iocost_ssd({.name = "samsung-970-evo",
                  .description = "NVMe SSD: Samsung 970 EVO, 500 GB",
                  .capacity_bytes = 500 * kGB},
                 {1215e6, 759e6, 138'950, 40'891}),
      iocost_ssd({.name = "samsung-990-pro",
                  .description = "NVMe SSD: Samsung 990 PRO, 2 TB",
                  .capacity_bytes = 2 * kTB},
                 {6444e6, 6596e6, 781'780, 73'748}),
      micron_7300_pro(),
      gp3(),
      st1({.name = "st1",
           .description = "Cloud hard disk: Amazon EBS st1, 1 TiB, with burst credit",
           .caveat = "These are documented limits, and last only while the burst credit does."},
          250),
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
