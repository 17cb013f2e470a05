// Profiles and devices as JSON: the parts that probe files and result files have in common.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "bench/device/profile.h"
#include "bench/device/target.h"
#include "bench/results/json_file.h"

namespace joinbench::bench {

Json percentiles_json(const Percentiles& percentiles);
Json profile_json(const Profile& profile);
// Throws UsageError.
Profile profile_from(const Json& json);
Json device_json(const io::Device& device);
Json filesystem_json(const Target& target);
Json engine_json(const io::EngineInfo& engine);

std::string probe_file_text(const Target& target, const Profile& profile);
bool is_probe_file(const std::filesystem::path& path);

struct SavedProfile {
  Profile profile;
  std::optional<io::DeviceProfile> tuning;  // that a result's joins were tuned by, if another
  std::string label;
  std::string provenance;
  std::string cpu_model = {};  // empty in a probe file
  std::string device = {};     // as JSON text
  bool is_borrowed = false;    // the file is a result that was made with another device's profile

  // Whether the kernel describes the two devices alike.
  bool is_of(const Target& target) const;
};

// From a probe file or a result file. Throws UsageError.
SavedProfile read_profile(const std::filesystem::path& path);

}  // namespace joinbench::bench
