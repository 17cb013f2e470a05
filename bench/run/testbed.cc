#include "bench/run/testbed.h"

#include <algorithm>
#include <functional>
#include <map>

#include <nlohmann/json.hpp>

#include "bench/device/profile_json.h"
#include "bench/results/files.h"
#include "bench/results/version.h"
#include "bench/results/write.h"
#include "io/device/machine.h"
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

Json build_json() {
  const BuildInfo& build = build_info();
  Json json;
  json["version"] = build.version;
  if (*build.commit != '\0') json["commit"] = build.commit;
  json["compiler"] = build.compiler;
  json["type"] = build.type;
  return json;
}

Json cpu_json(const io::Machine& machine) {
  Json json;
  json["model"] = machine.cpu_model;
  if (machine.logical_cpus > 0) json["logical_cpus"] = machine.logical_cpus;
  if (machine.memory_bytes) json["memory_bytes"] = *machine.memory_bytes;
  if (machine.virtual_machine) json["virtual_machine"] = *machine.virtual_machine;
  return json;
}

Json topology_json(const io::Topology& topology) {
  Json json;
  if (topology.packages > 0) json["packages"] = topology.packages;
  if (topology.numa_nodes > 0) json["numa_nodes"] = topology.numa_nodes;
  if (topology.cores > 0) json["cores"] = topology.cores;
  if (topology.core_kinds > 1) json["core_kinds"] = topology.core_kinds;
  for (const io::Cache& cache : topology.caches) {
    Json& each = json["caches"].emplace_back();
    each["level"] = cache.level;
    each["size_bytes"] = cache.bytes;
    each["count"] = cache.count;
  }
  json["placement"] = topology.placement_name;
  return json;
}

}  // namespace

io::DeviceProfile Testbed::present_device() const {
  io::DeviceProfile device = profile.device;
  if (!is_slow) return device;
  if (!device.slowdown) device.slowdown = seen_slowdown;
  return device.sustained();
}

std::vector<const Target*> Testbed::targets() const {
  std::vector<const Target*> all = {&target};
  for (const Target& stripe : stripes) {
    all.push_back(&stripe);
  }
  return all;
}

bool Testbed::emulated() const {
  return std::ranges::any_of(targets(), [](const Target* each) { return each->device.emulated; });
}

Context Testbed::describe(const std::string& machine_name, const std::string& date) const {
  const io::Machine machine = io::describe_machine();
  Json json;
  json["format_version"] = kResultFormatVersion;
  json["date"] = date;
  json["label"] = target.label;
  json["machine"] = machine_name;
  json["provenance"] = emulated() ? "emulated" : "measured";
  json["build"] = build_json();
  json["kernel"] = machine.kernel;
  json["cpu"] = cpu_json(machine);
  json["topology"] = topology_json(target.topology);
  json["filesystem"] = filesystem_json(target);
  json["device"] = device_json(target.device);
  for (const Target& stripe : stripes) {
    Json& each = json["stripes"].emplace_back();
    each["label"] = stripe.label;
    each["filesystem"] = filesystem_json(stripe);
    each["device"] = device_json(stripe.device);
  }
  json["engine"] = engine_json(target.engine);
  json["engine"]["queue_depth"] =
      target.engine.name == "sync" ? 1 : io::RuntimeConfig().queue_depth;
  json["device_profile"] = profile_json(profile);
  if (tuning) json["tuning_profile"] = profile_json({.device = *tuning, .cpu = profile.cpu});
  if (foreign_profile) json["foreign_profile"] = true;
  return context_from(std::move(json));
}

std::optional<io::DeviceProfile> earlier_tuning(const Testbed& testbed,
                                                const std::filesystem::path& folder) {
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
      if (saved.is_borrowed || saved.label != testbed.target.label || !saved.is_of(testbed.target))
        continue;
      const io::DeviceProfile tuning = saved.tuning.value_or(saved.profile.device);
      if (!is_alike(tuning, testbed.profile.device)) break;
      return tuning;
    } catch (const io::UsageError&) {
      continue;  // it is some other file of the user's
    }
  }
  return std::nullopt;
}

}  // namespace joinbench::bench
