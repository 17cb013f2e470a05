#include "bench/run/tuning_profile.h"

#include <algorithm>
#include <functional>
#include <map>

#include "bench/device/profile_json.h"
#include "bench/results/write.h"
#include "io/error.h"

namespace joinbench::bench {
namespace {

// Two probes of a shared disk can differ by this much.
constexpr double kProbeNoise = 1.35;
constexpr size_t kMostFilesTried = 5;

bool is_alike(const io::DeviceProfile& a, const io::DeviceProfile& b) {
  using io::DeviceProfile;
  const auto agrees = [&](double DeviceProfile::*figure) {
    return std::max(a.*figure / b.*figure, b.*figure / a.*figure) <= kProbeNoise;
  };
  return a.seek_bound == b.seek_bound && !a.slowdown && !b.slowdown &&
         agrees(&DeviceProfile::sequential_read_bytes_per_second) &&
         agrees(&DeviceProfile::sequential_write_bytes_per_second) &&
         agrees(&DeviceProfile::random_read_seconds) &&
         agrees(&DeviceProfile::random_reads_per_second);
}

}  // namespace

std::optional<Profile> earlier_tuning(const Site& site, const std::filesystem::path& folder) {
  namespace fs = std::filesystem;
  std::multimap<fs::file_time_type, fs::path, std::greater<>> newest;
  std::error_code error;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, error)) {
    if (entry.path().extension() != ".json" || entry.file_size(error) >= kResultLimitBytes)
      continue;
    newest.emplace(entry.last_write_time(error), entry.path());
  }
  size_t tried = 0;
  for (const auto& [time, path] : newest) {
    if (++tried > kMostFilesTried) break;
    try {
      const SavedProfile saved = read_profile(path);
      if (saved.is_borrowed || saved.label != site.target.label || !saved.is_of(site.target))
        continue;
      Profile tuning = saved.tuning.value_or(saved.profile);
      if (!is_alike(tuning.device, site.profile.device)) break;
      return Profile{.device = tuning.device, .cpu = tuning.cpu};
    } catch (const io::UsageError&) {
      continue;  // it is some other file of the user's
    }
  }
  return std::nullopt;
}

}  // namespace joinbench::bench
