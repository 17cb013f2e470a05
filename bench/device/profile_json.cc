#include "bench/device/profile_json.h"

#include <algorithm>
#include <array>
#include <utility>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "bench/device/database_costs.h"
#include "bench/results/json_file.h"
#include "io/error.h"
#include "joins/model/predict.h"
#include "workloads/mapped.h"

namespace joinbench::bench {
namespace {

using io::DeviceProfile;

constexpr auto kFigures = std::to_array<std::pair<const char*, double DeviceProfile::*>>({
    {"sequential_read_bytes_per_second", &DeviceProfile::sequential_read_bytes_per_second},
    {"sequential_write_bytes_per_second", &DeviceProfile::sequential_write_bytes_per_second},
    {"random_read_seconds", &DeviceProfile::random_read_seconds},
    {"random_write_seconds", &DeviceProfile::random_write_seconds},
    {"sequential_read_seconds", &DeviceProfile::sequential_read_seconds},
    {"random_reads_per_second", &DeviceProfile::random_reads_per_second},
});

using OptionalFigure = std::optional<double> DeviceProfile::*;

constexpr auto kOptionalFigures = std::to_array<std::pair<const char*, OptionalFigure>>({
    {"cache_bytes", &DeviceProfile::cache_bytes},
    {"span_bytes", &DeviceProfile::span_bytes},
    {"near_read_seconds", &DeviceProfile::near_read_seconds},
    {"near_span_bytes", &DeviceProfile::near_span_bytes},
    {"random_reads_per_second_at_depth_4", &DeviceProfile::random_reads_per_second_at_depth_4},
    {"random_writes_per_second", &DeviceProfile::random_writes_per_second},
    {"large_random_read_bytes_per_second", &DeviceProfile::large_random_read_bytes_per_second},
    {"interleaved_read_bytes_per_second", &DeviceProfile::interleaved_read_bytes_per_second},
    {"interleaved_write_bytes_per_second", &DeviceProfile::interleaved_write_bytes_per_second},
    {"mixed_bytes_per_second", &DeviceProfile::mixed_bytes_per_second},
    {"max_requests_per_second", &DeviceProfile::max_requests_per_second},
    {"max_bytes_per_second", &DeviceProfile::max_bytes_per_second},
});

constexpr auto kLastingRates =
    std::to_array<std::pair<const char*, std::optional<double> io::Slowdown::*>>({
        {"write_bytes_per_second", &io::Slowdown::write_bytes_per_second},
        {"read_bytes_per_second", &io::Slowdown::read_bytes_per_second},
        {"scattered_write_bytes_per_second", &io::Slowdown::scattered_write_bytes_per_second},
    });

Json point_json(const Point& point) {
  Json json;
  json["pattern"] = name_of(point.load.pattern);
  json["operation"] = name_of(point.load.operation);
  json["request_bytes"] = point.load.request_bytes;
  json["depth"] = point.load.depth;
  if (point.load.pattern == io::Pattern::kSkip) json["gap_bytes"] = point.load.gap_bytes;
  if (point.load.span_bytes > 0) json["span_bytes"] = point.load.span_bytes;
  if (point.load.streams > 1) json["streams"] = point.load.streams;
  if (point.slices > 0) json["slices"] = point.slices;
  json["bytes_per_second"] = rounded(point.bytes_per_second());
  json["requests_per_second"] = rounded(point.requests_per_second);
  if (point.latency_seconds) json["latency_seconds"] = percentiles_json(*point.latency_seconds);
  return json;
}

Json write_cache_json(const Soaking& soaking) {
  Json json;
  json["written_bytes"] = rounded(soaking.written_bytes);
  json["burst_bytes_per_second"] = rounded(soaking.first_bytes_per_second);
  json["sustained_bytes_per_second"] = rounded(soaking.lasting_bytes_per_second);
  if (soaking.burst_bytes) json["cache_bytes"] = rounded(*soaking.burst_bytes);
  return json;
}

Json slowdown_json(const io::Slowdown& slowdown) {
  Json json;
  json["burst_bytes"] = rounded(slowdown.burst_bytes);
  for (const auto& [key, member] : kLastingRates) {
    if (const auto& rate = slowdown.*member) json[key] = rounded(*rate);
  }
  return json;
}

template <typename Enum>
Enum named(const Json& name, std::initializer_list<Enum> choices) {
  for (const Enum choice : choices) {
    if (name == name_of(choice)) return choice;
  }
  throw io::UsageError(fmt::format("{} is no pattern or operation", json_text(name)));
}

Point point_from(const Json& json) {
  using enum io::Pattern;
  using enum Operation;
  Point point{.load = {named(json.at("pattern"), {kSequential, kSkip, kRandom}),
                       named(json.at("operation"), {kRead, kWrite, kMixed}),
                       json.at("request_bytes"), json.at("depth"), json.value("gap_bytes", 0U),
                       json.value("span_bytes", uint64_t{0}), json.value("streams", 1U)},
              .requests_per_second = json.at("requests_per_second"),
              .slices = json.value("slices", 0U)};
  if (const auto latency = json.find("latency_seconds"); latency != json.end()) {
    point.latency_seconds = {latency->at("p50"), latency->at("p95"), latency->at("p99")};
  }
  return point;
}

Soaking write_cache_from(const Json& json) {
  Soaking soaking{.written_bytes = json.at("written_bytes"),
                  .first_bytes_per_second = json.at("burst_bytes_per_second"),
                  .lasting_bytes_per_second = json.at("sustained_bytes_per_second")};
  if (json.contains("cache_bytes")) soaking.burst_bytes = json["cache_bytes"].get<double>();
  return soaking;
}

Json database_costs_json(const DatabaseCosts& costs) {
  Json json;
  json["random_page_cost"] = rounded(costs.random_page_cost);
  json["queued_random_page_cost"] = rounded(costs.queued_random_page_cost);
  if (costs.scan) {
    json["scan_request_bytes"] = costs.scan->request_bytes;
    json["scan_depth"] = costs.scan->depth;
  }
  if (costs.random_depth) {
    json["random_depth"] = *costs.random_depth;
    json["random_depth_is_lower_bound"] = costs.deeper_may_gain;
  }
  json["gap_bytes"] = costs.gap_bytes;
  if (costs.index_crossover_rows) {
    Json& crossover = json["index_crossover"];
    crossover["predicted_rows"] = *costs.index_crossover_rows;
    crossover["table_rows"] = kCrossoverTableBytes / kCrossoverRowBytes;
    crossover["row_bytes"] = kCrossoverRowBytes;
    crossover["memory_bytes"] = kCrossoverMemoryBytes;
  }
  return json;
}

double figure_from(const Json& json, const char* key) {
  const double value = json.contains(key) && json[key].is_number() ? json[key].get<double>() : 0;
  if (value < 1e-15 || value > 1e15) {
    throw io::UsageError(fmt::format("'{}' must be a number above zero", key));
  }
  return value;
}

io::Slowdown slowdown_from(const Json& json) {
  io::Slowdown slowdown{json.at("burst_bytes") == 0 ? 0 : figure_from(json, "burst_bytes")};
  bool slows = false;
  for (const auto& [key, member] : kLastingRates) {
    if (!json.contains(key)) continue;
    slowdown.*member = figure_from(json, key);
    slows = true;
  }
  if (!slows) throw io::UsageError("'slowdown' has no lasting rate");
  return slowdown;
}

}  // namespace

Profile profile_from(const Json& json) {
  Profile profile;
  for (const auto& [key, member] : kFigures) {
    profile.device.*member = figure_from(json, key);
  }
  profile.device.seek_bound = json.at("seek_bound");
  for (const auto& [key, member] : kOptionalFigures) {
    if (!json.contains(key)) continue;
    const bool no_cache = member == &DeviceProfile::cache_bytes && json[key] == 0;
    profile.device.*member = no_cache ? 0 : figure_from(json, key);
  }
  if (json.contains("disturbed")) profile.disturbed = json["disturbed"].get<bool>();
  profile.warnings = json.value("warnings", std::vector<std::string>());
  const Json cpu = json.value("cpu", Json::object());
  for (const auto& [key, member] : joins::cpu_profile_fields()) {
    if (!cpu.contains(key)) continue;
    profile.cpu.*member = cpu[key] == 0 ? 0 : figure_from(cpu, key);
  }
  profile.points = workloads::mapped(json.value("points", Json::array()), point_from);
  if (json.contains("file_bytes")) profile.file_bytes = json["file_bytes"].get<uint64_t>();
  if (json.contains("write_cache")) profile.soaking = write_cache_from(json["write_cache"]);
  if (json.contains("slowdown")) {
    profile.device.slowdown = slowdown_from(json["slowdown"]);
  } else if (profile.soaking && profile.soaking->burst_bytes) {
    // An older file knows only of sequential writes.
    profile.device.slowdown = {figure_from(json["write_cache"], "cache_bytes"),
                               figure_from(json["write_cache"], "sustained_bytes_per_second")};
  }
  return profile;
}

Json percentiles_json(const Percentiles& percentiles) {
  Json json;
  json["p50"] = rounded(percentiles.p50);
  json["p95"] = rounded(percentiles.p95);
  json["p99"] = rounded(percentiles.p99);
  return json;
}

Json profile_json(const Profile& profile) {
  Json json;
  for (const auto& [key, member] : kFigures) {
    json[key] = rounded(profile.device.*member);
  }
  json["seek_bound"] = profile.device.seek_bound;
  for (const auto& [key, member] : kOptionalFigures) {
    if (const auto& figure = profile.device.*member) json[key] = rounded(*figure);
  }
  if (profile.device.slowdown) json["slowdown"] = slowdown_json(*profile.device.slowdown);
  if (profile.disturbed) json["disturbed"] = *profile.disturbed;
  if (!profile.warnings.empty()) json["warnings"] = profile.warnings;
  if (profile.file_bytes) json["file_bytes"] = *profile.file_bytes;
  if (profile.soaking) json["write_cache"] = write_cache_json(*profile.soaking);
  for (const auto& [key, member] : joins::cpu_profile_fields()) {
    json["cpu"][key] = rounded(profile.cpu.*member);
  }
  if (!profile.points.empty()) json["points"] = workloads::mapped(profile.points, point_json);
  return json;
}

Json device_json(const io::Device& device) {
  Json json;
  json["kind"] = device.kind;
  if (!device.model.empty()) json["model"] = device.model;
  if (device.size_bytes) json["size_bytes"] = *device.size_bytes;
  if (device.logical_block_bytes) json["logical_block_bytes"] = *device.logical_block_bytes;
  if (device.rotational_claim) json["rotational_claim"] = *device.rotational_claim;
  if (!device.scheduler.empty()) json["scheduler"] = device.scheduler;
  if (!device.stack.empty()) json["stack"] = device.stack;
  if (device.disks.size() > 1) json["disks"] = device.disks.size();
  if (device.memory_backed) json["memory_backed"] = true;
  return json;
}

Json filesystem_json(const Target& target) {
  Json json;
  if (!target.device.filesystem.empty()) {
    json["type"] = target.device.filesystem;
    json["mount_options"] = target.device.mount_options;
  }
  json["direct_io"] = target.folder.direct();
  json["physical_addresses"] = target.folder.physical_addresses();
  json["cached"] = target.cached;
  return json;
}

Json engine_json(const io::EngineInfo& engine) {
  Json json;
  json["name"] = engine.name;
  json["ring_flags"] = engine.ring_flags;
  if (!engine.fallback_reason.empty()) json["fallback_reason"] = engine.fallback_reason;
  return json;
}

std::string probe_file_text(const Target& target, const Profile& profile) {
  Json json;
  json["format_version"] = kResultFormatVersion;
  json["label"] = target.label;
  json["provenance"] = target.provenance();
  json["device"] = device_json(target.device);
  json["filesystem"] = filesystem_json(target);
  json["engine"] = engine_json(target.engine);
  json["warnings"] = target.warnings;
  std::ranges::copy(profile.warnings, std::back_inserter(json["warnings"]));
  if (profile.disturbed != true)
    json["for_a_database"] = database_costs_json(database_costs_of(profile));
  json["device_profile"] = profile_json(profile);
  return json.dump(1, ' ', false, Json::error_handler_t::replace) + '\n';
}

bool is_probe_file(const std::filesystem::path& path) {
  try {
    return read_json_file(path).contains("device_profile");
  } catch (const io::UsageError&) {
    return false;
  }
}

bool SavedProfile::is_of(const Target& target) const {
  // As unordered JSON, since a tool may have sorted the file's keys.
  const auto unordered = [](const std::string& text) {
    return nlohmann::json::parse(text, nullptr, false);
  };
  return provenance == target.provenance() &&
         unordered(device) == unordered(json_text(device_json(target.device)));
}

SavedProfile read_profile(const std::filesystem::path& path) {
  const Json file = read_json_file(path);
  const Json& context = file.contains("context") ? file["context"] : file;
  const auto refusal = [&](std::string_view cause) {
    return io::UsageError(
        fmt::format("'{}' has no usable device profile: {}; give a file that `joinbench probe "
                    "--output` or `joinbench run` wrote",
                    path.string(), cause));
  };
  if (!context.contains("device_profile")) throw refusal("'device_profile' is missing");
  try {
    return {.profile = profile_from(context["device_profile"]),
            .tuning = context.contains("tuning_profile")
                          ? std::optional(profile_from(context["tuning_profile"]).device)
                          : std::nullopt,
            .label = context.value("label", path.stem().string()),
            .provenance = context.value("provenance", "of unknown origin"),
            .cpu_model = context.value("cpu", Json::object()).value("model", ""),
            .device = json_text(context.value("device", Json())),
            .is_borrowed = context.contains("foreign_profile")};
  } catch (const io::UsageError& error) {
    throw refusal(error.what());
  } catch (const Json::exception& error) {
    const std::string_view what = error.what();  // "[json.exception.kind.number] cause"
    throw refusal(what.substr(what.find(' ') + 1));
  }
}

}  // namespace joinbench::bench
