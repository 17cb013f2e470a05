#include "models.h"

#include <cstdlib>
#include <optional>
#include <sstream>
#include <stdexcept>

#include <yaml-cpp/yaml.h>

#include "cloud_volume.h"
#include "hard_disk.h"
#include "simple_disk.h"
#include "ssd.h"

namespace spindle {
namespace {

// A drive's figures in bench/device/drives.yaml, whatever their basis. What the functions below add
// to them is the emulator's own.
class Figures {
 public:
  explicit Figures(const std::string& name) : drive_(YAML::LoadFile(DRIVES_FILE)["drives"][name]) {}

  int64_t capacity_bytes() const { return drive_["capacity_bytes"].as<int64_t>(); }
  int64_t burst_bytes() const { return static_cast<int64_t>((*this)["slowdown.burst_bytes"]); }

  double operator[](const std::string& key) const {
    for (const char* basis : {"published", "derived", "assumed"}) {
      if (drive_[basis] && drive_[basis][key]) return drive_[basis][key].as<double>();
    }
    throw std::invalid_argument("the drive has no figure " + key);
  }

 private:
  YAML::Node drive_;
};

HardDiskSpec hard_disk(const Figures& drive, double rpm, int64_t cache_bytes) {
  return {.platter = {.capacity_bytes = drive.capacity_bytes(),
                      .turn_seconds = 60 / rpm,
                      .outer_bytes_per_second = drive["sequential_read_bytes_per_second"],
                      .inner_share = 0.5},
          .cache_bytes = cache_bytes};
}

// The rate at its hub is published, and its seeks are the published curve as it is.
HardDiskSpec nearline(const Figures& drive) {
  HardDiskSpec spec = hard_disk(drive, 7200, 256 * kMiB);
  spec.platter.inner_share = 128e6 / spec.platter.outer_bytes_per_second;
  spec.logs_on_flush = true;
  return spec;
}

// Its settling is fitted to the published random reads at depth 1. The fall of its rate and the
// size of its cache are assumed.
HardDiskSpec desktop(const Figures& drive) {
  HardDiskSpec spec = hard_disk(drive, 7200, 64 * kMiB);
  spec.platter.settle_seconds = 5.4e-3;
  return spec;
}

// Published: bands of 15 to 40 MiB that take 0.6 to 1.6 s to clean; and of another shingled disk,
// that it slows down after 150,000 to 200,000 small writes. The rest is assumed.
HardDiskSpec smr(const Figures& drive) {
  HardDiskSpec spec = hard_disk(drive, 5900, 128 * kMiB);
  spec.shingles = {.cache_bytes = drive.burst_bytes(),
                   .cache_writes = 180'000,
                   .band_bytes = 30 * kMiB,
                   .clean_seconds = 1,
                   .stream_bytes = 8 * kMiB,
                   .idle_seconds = 1};
  return spec;
}

SsdSpec ssd(const Figures& drive, int64_t capacity_bytes) {
  return {.capacity_bytes = capacity_bytes,
          .read = {drive["random_read_seconds"], drive["random_reads_per_second"],
                   drive["sequential_read_bytes_per_second"]},
          .write = {drive["random_write_seconds"], drive["random_writes_per_second"],
                    drive["sequential_write_bytes_per_second"]}};
}

// How its cache drains is assumed.
SsdSpec qlc_ssd(const Figures& drive) {
  SsdSpec spec = ssd(drive, drive.capacity_bytes());
  const double lasting_rate = drive["slowdown.write_bytes_per_second"];
  spec.cache = {.bytes = drive.burst_bytes(),
                .lasting_bytes_per_second = lasting_rate,
                .drain_bytes_per_second = lasting_rate,
                .idle_seconds = 1};
  return spec;
}

CloudVolumeSpec gp3(const Figures& drive) {
  return {.capacity_bytes = 1024 * kGiB,
          .latency_seconds = drive["sequential_read_seconds"],
          .bytes_per_second = drive["max_bytes_per_second"],
          .operations_per_second = drive["max_requests_per_second"]};
}

CloudVolumeSpec st1(const Figures& drive) {
  return {.capacity_bytes = drive.capacity_bytes(),
          .latency_seconds = drive["sequential_read_seconds"],
          .bytes_per_second = drive["max_bytes_per_second"],
          .jump_bytes = kMiB,
          .baseline_bytes_per_second = drive["slowdown.write_bytes_per_second"],
          .credit_bytes = drive.capacity_bytes()};
}

// Graefe's costs for a page, of 10 ms in sequence and 30 ms at random, in a fiftieth of the time.
// His input costs no seeks, and his seeks are all alike and include the turn.
SimpleDiskSpec disk_1990() {
  constexpr double kSpeedUp = 50;
  return {.full_seek_seconds = (30e-3 - 10e-3) / kSpeedUp,
          .shortest_seek_share = 1,
          .turn_seconds = 0,
          .bytes_per_second = 4 * kKiB / 10e-3 * kSpeedUp,
          .second_arm = true};
}

// Each model asks for the settings that it has. Any that is left over is a mistake.
class Settings {
 public:
  explicit Settings(const std::vector<std::string>& settings) {
    for (const std::string& setting : settings) {
      const size_t equals = setting.find('=');
      if (equals == std::string::npos) {
        throw std::invalid_argument("a setting is NAME=VALUE, not '" + setting + "'");
      }
      values_[setting.substr(0, equals)] = setting.substr(equals + 1);
    }
  }

  std::optional<double> number(const std::string& name, double least) {
    const std::optional<std::string> text = take(name);
    if (!text) return std::nullopt;
    return parse(name, *text, least);
  }

  void scaled(const std::string& name, double least, double unit, auto& field) {
    if (const auto value = number(name, least)) field = *value * unit;
  }

  // A number of units, "off" for none, or "on" for the model's own.
  void size(const std::string& name, int64_t unit_bytes, int64_t& bytes) {
    const std::string text = take(name).value_or("on");
    if (text != "on") bytes = text == "off" ? 0 : parse(name, text, 0) * unit_bytes;
  }

  void toggle(const std::string& name, bool& field) {
    const std::optional<std::string> text = take(name);
    if (!text) return;
    if (text != "on" && text != "off") {
      throw std::invalid_argument(name + " is on or off, not '" + *text + "'");
    }
    field = text == "on";
  }

  void refuse_the_rest() const {
    if (values_.empty()) return;
    throw std::invalid_argument("this model has no setting '" + values_.begin()->first +
                                "'; it has" + known_);
  }

 private:
  static constexpr double kMost = 1e7;  // keeps every size within 63 bits

  std::optional<std::string> take(const std::string& name) {
    known_ += (known_.empty() ? " " : ", ") + name;
    const auto node = values_.extract(name);
    if (node.empty()) return std::nullopt;
    return node.mapped();
  }

  // Plain decimals only, since the text becomes part of a path and of the results.
  static double parse(const std::string& name, const std::string& text, double least) {
    char* end = nullptr;
    const double value = std::strtod(text.c_str(), &end);
    const bool plain = !text.empty() && text.find_first_not_of("0123456789.") == std::string::npos;
    if (plain && *end == '\0' && value >= least && value <= kMost) return value;
    std::ostringstream message;
    message << name << " takes a number from " << least << " to " << static_cast<int64_t>(kMost)
            << ", not '" << text << "'";
    throw std::invalid_argument(message.str());
  }

  std::map<std::string, std::string> values_;
  std::string known_;
};

std::unique_ptr<Drive> make(SimpleDiskSpec spec, Settings& settings) {
  settings.scaled("capacity", 1, kGiB, spec.capacity_bytes);
  settings.scaled("rate", 0.1, 1e6, spec.bytes_per_second);
  settings.scaled("seek", 0, 1e-3, spec.full_seek_seconds);
  if (const auto rpm = settings.number("rpm", 1)) spec.turn_seconds = 60 / *rpm;
  settings.scaled("round-trip", 0, 1e-3, spec.round_trip_seconds);
  settings.toggle("second-arm", spec.second_arm);
  return std::make_unique<SimpleDisk>(spec);
}

std::unique_ptr<Drive> make(HardDiskSpec spec, Settings& settings) {
  PlatterSpec& platter = spec.platter;
  settings.scaled("capacity", 1, kGiB, platter.capacity_bytes);
  settings.scaled("rate", 0.1, 1e6, platter.outer_bytes_per_second);
  settings.scaled("seek", 0, 1e-3 / platter.seek_seconds(1), platter.seek_scale);
  if (const auto rpm = settings.number("rpm", 1)) platter.turn_seconds = 60 / *rpm;
  settings.size("cache", kMiB, spec.cache_bytes);
  settings.toggle("write-cache", spec.write_cache);
  settings.size("read-ahead", kKiB, spec.read_ahead_bytes);
  settings.toggle("retention", spec.retention);
  settings.scaled("queue", 1, 1, spec.queue_depth);
  if (spec.logs_on_flush) settings.toggle("flush-log", spec.logs_on_flush);
  if (std::optional<ShinglesSpec>& shingles = spec.shingles) {
    settings.size("persistent-cache", kMiB, shingles->cache_bytes);
    settings.scaled("persistent-writes", 1, 1, shingles->cache_writes);
    settings.scaled("band", 1, kMiB, shingles->band_bytes);
    settings.scaled("clean", 0.001, 1, shingles->clean_seconds);
    settings.scaled("stream", 0, kMiB, shingles->stream_bytes);
    settings.scaled("idle", 0, 1, shingles->idle_seconds);
  }
  return std::make_unique<HardDisk>(spec);
}

// Writes keep their proportion to reads.
std::unique_ptr<Drive> make(SsdSpec spec, Settings& settings) {
  const auto scale = [&](const char* name, double least, double unit, auto field) {
    const double before = spec.read.*field;
    settings.scaled(name, least, unit, spec.read.*field);
    spec.write.*field *= spec.read.*field / before;
  };
  settings.scaled("capacity", 1, kGiB, spec.capacity_bytes);
  scale("rate", 0.1, 1e6, &SsdSpec::Direction::bytes_per_second);
  scale("iops", 1, 1, &SsdSpec::Direction::requests_per_second);
  scale("latency", 0, 1e-3, &SsdSpec::Direction::latency_seconds);
  settings.scaled("write-rate", 0.1, 1e6, spec.write.bytes_per_second);
  settings.scaled("write-iops", 1, 1, spec.write.requests_per_second);
  if (std::optional<SsdSpec::WriteCache>& cache = spec.cache) {
    settings.size("cache", kMiB, cache->bytes);
    settings.scaled("lasting-rate", 0.1, 1e6, cache->lasting_bytes_per_second);
    settings.scaled("drain-rate", 0, 1e6, cache->drain_bytes_per_second);
    settings.scaled("idle", 0, 1, cache->idle_seconds);
  }
  return std::make_unique<Ssd>(spec);
}

std::unique_ptr<Drive> make(CloudVolumeSpec spec, Settings& settings) {
  settings.scaled("capacity", 1, kGiB, spec.capacity_bytes);
  settings.scaled("rate", 0.1, 1e6, spec.bytes_per_second);
  settings.scaled("iops", 1, 1, spec.operations_per_second);
  settings.scaled("latency", 0, 1e-3, spec.latency_seconds);
  if (spec.credit_bytes > 0) {
    settings.size("credit", kGiB, spec.credit_bytes);
    settings.scaled("lasting-rate", 0.1, 1e6, spec.baseline_bytes_per_second);
  }
  return std::make_unique<CloudVolume>(spec);
}

std::unique_ptr<Drive> make_named(const std::string& model, Settings& settings) {
  if (model.empty()) return make(SimpleDiskSpec(), settings);
  if (model == "disk-1990") return make(disk_1990(), settings);
  const Figures drive(model);
  if (model == "nearline") return make(nearline(drive), settings);
  if (model == "desktop") return make(desktop(drive), settings);
  if (model == "smr") return make(smr(drive), settings);
  if (model == "sata-ssd") return make(ssd(drive, 500'000'000'000), settings);
  if (model == "qlc-ssd") return make(qlc_ssd(drive), settings);
  if (model == "gp3") return make(gp3(drive), settings);
  if (model == "st1") return make(st1(drive), settings);
  throw std::invalid_argument(
      "-m takes nearline, desktop, smr, sata-ssd, qlc-ssd, gp3, st1 or disk-1990, not '" + model +
      "'");
}

}  // namespace

std::unique_ptr<Drive> make_drive(const std::string& model,
                                  const std::vector<std::string>& settings) {
  Settings remaining(settings);
  std::unique_ptr<Drive> drive = make_named(model, remaining);
  remaining.refuse_the_rest();
  return drive;
}

}  // namespace spindle
