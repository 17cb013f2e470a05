// Drives that nobody here has measured, from the published figures in drives.yaml.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "bench/results/json_file.h"
#include "io/tuning.h"

namespace joinbench::bench {

// How a figure came to be known.
enum class Basis {
  kPublished,
  kGiven,    // by the user
  kDerived,  // follows from published or given figures by arithmetic
  kAssumed,
};

// "published", "given", "derived", "assumed"
const char* name_of(Basis basis);

struct Drive {
  struct Figure {
    double value;
    Basis basis;
  };

  std::string name;  // that of the spindle's model, where there is one; with any settings
  Basis provenance = Basis::kPublished;  // or given, if a setting has changed the drive
  std::string description;
  std::string source;  // empty if no figure is published
  std::string caveat;  // what the figures leave out
  std::optional<uint64_t> capacity_bytes;
  std::optional<double> price_per_hour;
  bool seek_bound = false;
  // By their keys in a probe file; "slowdown.burst_bytes" for a nested one.
  std::map<std::string, Figure> figures;
  std::map<std::string, double> mechanics;  // see drives.yaml
  std::vector<std::string> warnings;        // about its settings

  io::DeviceProfile profile() const;
};

std::span<const Drive> builtin_drives();
std::vector<std::string> drive_names();
// Throws UsageError.
const Drive& find_drive(std::string_view name);
// A hard disk or an SSD, all of whose figures are assumed.
Drive unnamed_drive(bool seek_bound);

// A row for each built-in drive, with its main figures.
std::string drives_table();

// A paragraph: what it is, whose figures these are, and which of them are not published.
std::string drive_credit(const Drive& drive);

Json drive_json(const Drive& drive);

// Names, as in "gp3,st1"; one name with settings, "gp3,rate=500"; or settings alone,
// "rate=500,iops=8000". Throws UsageError.
std::vector<Drive> parse_drives(std::string_view text);

}  // namespace joinbench::bench
