// Profiles of drives that nobody here has measured, from the published figures in drives.yaml.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <nlohmann/json_fwd.hpp>

#include "io/tuning.h"

namespace joinbench::bench {

// One figure of a DeviceProfile, and how it came to be known.
struct DriveFigure {
  enum class Basis {
    kPublished,
    kDerived,  // follows from published figures by arithmetic
    kAssumed,
  };
  std::string key;  // as in a probe file; "slowdown.burst_bytes" for a nested one
  double value;
  Basis basis;
  std::string words;  // "random read 11.8 ms"
};

// "published", "derived", "assumed"
const char* name_of(DriveFigure::Basis basis);

struct Drive {
  std::string name;  // that of the spindle's model, where there is one
  std::string description;
  std::string source;
  std::string caveat;  // what the figures leave out
  std::optional<uint64_t> capacity_bytes;
  io::DeviceProfile device;
  std::vector<DriveFigure> figures;  // all that `device` has

  // The words of each figure that is assumed.
  std::vector<std::string> assumptions() const;
};

std::span<const Drive> builtin_drives();
std::vector<std::string> drive_names();
// Throws UsageError.
const Drive& find_drive(std::string_view name);

// The built-in drives as `list` and `advise` show them.

// A row for each drive, with its main figures.
std::string drives_table();

// A paragraph: what it is, whose figures these are, and which of them are assumed.
std::string drive_credit(const Drive& drive);

nlohmann::ordered_json drive_json(const Drive& drive);

}  // namespace joinbench::bench
