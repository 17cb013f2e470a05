// Drives as `advise --drive` describes them. The settings are those of tools/spindle, and `price`.
#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "bench/device/drives.h"
#include "io/error.h"
#include "io/names.h"
#include "workloads/mapped.h"
#include "workloads/text.h"

namespace joinbench::bench {
namespace {

constexpr const char* kReadRate = "sequential_read_bytes_per_second";
constexpr const char* kWriteRate = "sequential_write_bytes_per_second";
constexpr const char* kRandomReads = "random_reads_per_second";
constexpr const char* kShallowReads = "random_reads_per_second_at_depth_4";
constexpr const char* kRandomWrites = "random_writes_per_second";
constexpr const char* kReadLatency = "random_read_seconds";
constexpr const char* kWriteLatency = "random_write_seconds";
constexpr const char* kNextLatency = "sequential_read_seconds";
constexpr const char* kMostBytes = "max_bytes_per_second";
constexpr const char* kMostRequests = "max_requests_per_second";
constexpr const char* kBurst = "slowdown.burst_bytes";
constexpr const char* kLastingWrites = "slowdown.write_bytes_per_second";
constexpr const char* kLastingReads = "slowdown.read_bytes_per_second";

constexpr double kVolumeOperationBytes = 256 * io::kKiB;  // a larger request counts as several
constexpr double kEndlessBurstBytes = 1e15;               // the most that a profile holds

// Of a setting. One that may be 0 may also be `off`, or `on` to leave it as it is.
struct Unit {
  const char* words;
  double factor;
  double least;
  double most = 1e7;
};
constexpr Unit kRateUnit{" MB/s", 1e6, 0.1};
constexpr Unit kCountUnit{"", 1, 1};
constexpr Unit kMillisecondUnit{" ms", 1e-3, 0.001, 1e4};
constexpr Unit kCacheUnit{" MiB", io::kMiB, 0};

// Changes a drive. Each kind of drive asks for the settings that it has, and any that is left over
// is a mistake.
class DriveEditor {
 public:
  DriveEditor(Drive& drive, std::map<std::string, std::string> settings)
      : drive_(drive), settings_(std::move(settings)) {}

  void apply() {
    drive_.price_per_hour = take("price", {" for an hour", 1, 0.0001});
    if (const auto bytes = take("capacity", {" GiB", io::kGiB, 1, 1e5})) {
      drive_.capacity_bytes = static_cast<uint64_t>(*bytes);
      if (has("span_bytes")) set("span_bytes", *bytes, Basis::kGiven);
    }
    if (drive_.seek_bound) {
      edit_disk();
    } else if (has(kMostBytes)) {
      edit_volume();
    } else {
      edit_ssd();
    }
    if (!settings_.empty()) {
      throw io::UsageError(fmt::format("this drive has no setting {}; it has {}",
                                       workloads::quote(settings_.begin()->first),
                                       io::list_names(known_)));
    }
    if (!has(kLastingWrites) || at(kLastingWrites) < at(kWriteRate)) return;
    std::erase_if(drive_.figures,
                  [](auto& figure) { return figure.first.starts_with("slowdown"); });
    drive_.warnings.emplace_back(
        "It never slows down, as its lasting rate is not below its first.");
  }

 private:
  // A random request takes half a turn and a seek. Queued ones keep their proportion to it.
  void edit_disk() {
    give("rate", kRateUnit, kReadRate, {kWriteRate, "interleaved_write_bytes_per_second"});
    const double old_rpm = drive_.mechanics.at("rpm");
    const double old_seek = drive_.mechanics.at("seek") * kMillisecondUnit.factor;
    const double rpm = take("rpm", kCountUnit).value_or(old_rpm);
    const double seek_factor = take("seek", kMillisecondUnit).value_or(old_seek) / old_seek;
    const auto growth = [&](const char* key) {
      return (30 / rpm + (at(key) - 30 / old_rpm) * seek_factor) / at(key);
    };
    const double slower = growth(kReadLatency);
    scale({"near_read_seconds"}, growth("near_read_seconds"));
    scale({kReadLatency}, slower);
    scale({kRandomReads, kShallowReads}, 1 / slower);
    leave_unpriced({"cache", "write-cache", "read-ahead", "retention", "queue", "flush-log"});
    if (has(kBurst)) return edit_shingles();  // whose small writes go to a log, and do not seek
    scale({kWriteLatency}, slower);
    scale({kRandomWrites}, 1 / slower);
  }

  // Once the cache is full, each band is cleaned and then written.
  void edit_shingles() {
    give("persistent-cache", kCacheUnit, kBurst);
    const double band_bytes =
        take("band", {" MiB", io::kMiB, 1}).value_or(drive_.mechanics.at("band") * io::kMiB);
    const double clean_seconds =
        take("clean", {" s", 1, 0.001}).value_or(drive_.mechanics.at("clean"));
    derive({"slowdown.scattered_write_bytes_per_second"},
           band_bytes / (clean_seconds + band_bytes / at(kWriteRate)));
    leave_unpriced({"persistent-writes", "stream", "idle"});
  }

  // Writes keep their proportion to reads.
  void edit_ssd() {
    give("rate", kRateUnit, kReadRate, {kWriteRate});
    give("iops", kCountUnit, kRandomReads, {kRandomWrites});
    const double old_latency = at(kReadLatency);
    give("latency", kMillisecondUnit, kReadLatency, {kWriteLatency, kNextLatency});
    scale({kShallowReads}, old_latency / at(kReadLatency));
    if (has(kShallowReads)) derive({kShallowReads}, std::min(at(kShallowReads), at(kRandomReads)));
    give("write-rate", kRateUnit, kWriteRate);
    give("write-iops", kCountUnit, kRandomWrites);
    give("cache", kCacheUnit, kBurst);
    give("lasting-rate", kRateUnit, kLastingWrites);
    if (has(kBurst) != has(kLastingWrites)) {
      throw io::UsageError(
          "no slowdown of this drive is known, so give both cache and lasting-rate");
    }
    leave_unpriced({"drain-rate", "idle"});
  }

  // One allowance of bytes and one of operations serve every pattern.
  void edit_volume() {
    // Credit is earned at the lasting rate while it is spent, so a burst moves more than it.
    const auto spent_share = [&] { return 1 - at(kLastingWrites) / at(kWriteRate); };
    const double old_credit_bytes = has(kBurst) ? at(kBurst) * spent_share() : 0;
    give("rate", kRateUnit, kMostBytes);
    give("iops", kCountUnit, kMostRequests);
    give("latency", kMillisecondUnit, kNextLatency);
    double requests = has(kMostRequests) ? at(kMostRequests) : HUGE_VAL;
    derive({kReadRate, kWriteRate, "large_random_read_bytes_per_second", "mixed_bytes_per_second"},
           std::min(at(kMostBytes), requests * kVolumeOperationBytes));
    if (drive_.mechanics.contains("jump")) {
      requests = std::min(requests, at(kMostBytes) / (drive_.mechanics["jump"] * io::kMiB));
    }
    derive({kRandomReads, kRandomWrites}, requests);
    for (const char* key : {kReadLatency, kWriteLatency}) {
      drive_.figures[key] = at(kNextLatency) >= 1 / requests
                                ? drive_.figures[kNextLatency]
                                : Drive::Figure{1 / requests, Basis::kDerived};
    }
    if (!has(kBurst)) return;
    give("lasting-rate", kRateUnit, kLastingWrites);
    drive_.figures[kLastingReads] = drive_.figures[kLastingWrites];
    const std::optional<double> credit_bytes = take("credit", {" GiB", io::kGiB, 0, 1e5});
    set(kBurst,
        std::min(credit_bytes.value_or(old_credit_bytes) / spent_share(), kEndlessBurstBytes),
        credit_bytes ? Basis::kDerived : Basis::kAssumed);
  }

  bool has(const char* key) const { return drive_.figures.contains(key); }
  double at(const char* key) const { return drive_.figures.at(key).value; }
  void set(const char* key, double value, Basis basis) { drive_.figures[key] = {value, basis}; }

  // Of those figures that the drive has. One that changes is no longer the published one.
  void scale(std::initializer_list<const char*> keys, double factor) {
    if (std::abs(factor - 1) < 1e-6) return;
    for (const char* key : keys) {
      if (!has(key)) continue;
      const bool assumed = drive_.figures[key].basis == Basis::kAssumed;
      set(key, at(key) * factor, assumed ? Basis::kAssumed : Basis::kDerived);
    }
  }

  void derive(std::initializer_list<const char*> keys, double value) {
    for (const char* key : keys) {
      scale({key}, value / at(key));
    }
  }

  // Lets a setting replace a figure. The `followers` keep their proportion to it.
  void give(const std::string& name, const Unit& unit, const char* key,
            std::initializer_list<const char*> followers = {}) {
    const std::optional<double> value = take(name, unit);
    if (!value) return;
    if (has(key)) scale(followers, *value / at(key));
    set(key, *value, Basis::kGiven);
  }

  void leave_unpriced(std::initializer_list<const char*> names) {
    for (const char* name : names) {
      if (settings_.contains(name)) {
        drive_.warnings.push_back(
            fmt::format("The cost model cannot price '{}', so it has no effect.", name));
      }
      take(name, {"", 1, 0});
    }
  }

  std::optional<double> take(const std::string& name, const Unit& unit) {
    known_.push_back(name);
    const auto setting = settings_.extract(name);
    if (setting.empty()) return std::nullopt;
    const std::string& text = setting.mapped();
    if (unit.least == 0 && text == "on") return std::nullopt;
    const std::optional<double> value = text == "off" ? 0 : workloads::parse_decimal(text);
    if (value && *value >= unit.least && *value <= unit.most) {
      return unit.least == 0 ? std::round(*value * unit.factor) : *value * unit.factor;
    }
    throw io::UsageError(fmt::format("{} takes {}a number from {} to {}{}, not {}", name,
                                     unit.least == 0 ? "on, off or " : "", unit.least, unit.most,
                                     unit.words, workloads::quote(text)));
  }

  Drive& drive_;
  std::map<std::string, std::string> settings_;  // that have not been taken yet
  std::vector<std::string> known_;
};

Drive drive_with_settings(std::vector<std::string> pieces) {
  const bool named = pieces.front().find('=') == std::string::npos;
  std::map<std::string, std::string> settings;
  for (const std::string& piece : std::span(pieces).subspan(named ? 1 : 0)) {
    const std::vector<std::string> sides = workloads::split(piece, '=');
    if (sides.size() != 2) {
      throw io::UsageError("a setting is NAME=VALUE, not " + workloads::quote(piece));
    }
    if (!settings.emplace(sides[0], sides[1]).second) {
      throw io::UsageError(workloads::quote(sides[0]) + " is given twice");
    }
  }
  const bool rotates = settings.contains("rpm") || settings.contains("seek");
  if (!named && !(settings.contains("rate") && (rotates || settings.contains("iops")))) {
    throw io::UsageError(
        "without a name, give rate and iops for an SSD, or rate and rpm for a hard disk");
  }
  Drive drive = named ? find_drive(pieces.front()) : unnamed_drive(rotates);
  if (settings.size() > settings.count("price")) drive.provenance = Basis::kGiven;
  if (named && drive.provenance == Basis::kGiven) {
    drive.description = "Your settings of " + drive.name;
    drive.caveat = "Nothing checks that such a drive is on offer.";
  }
  if (named) pieces.front() = drive.name;
  drive.name = fmt::to_string(fmt::join(pieces, ","));
  DriveEditor(drive, std::move(settings)).apply();
  return drive;
}

}  // namespace

std::vector<Drive> parse_drives(std::string_view text) {
  const std::vector<std::string> pieces = workloads::split(workloads::lowercase(text), ',');
  try {
    if (text.find('=') != std::string_view::npos) return {drive_with_settings(pieces)};
  } catch (const io::UsageError& error) {
    throw io::UsageError(fmt::format("--drive {}: {}", workloads::quote(text), error.what()));
  }
  return workloads::mapped(pieces, find_drive);
}

}  // namespace joinbench::bench
