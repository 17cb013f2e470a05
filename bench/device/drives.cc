#include "bench/device/drives.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <yaml-cpp/yaml.h>

#include "bench/device/profile_json.h"
#include "bench/output/format.h"
#include "bench/output/text_table.h"
#include "io/names.h"
#include "io/units.h"
#include "workloads/mapped.h"

namespace joinbench::bench {

// drives.yaml, built in by CMake.
std::span<const std::pair<std::string_view, std::string_view>> drive_files();

namespace {

const YAML::Node& drives_file() {
  static const YAML::Node file = YAML::Load(std::string(drive_files().front().second));
  return file;
}

Drive read_drive(std::string name, const YAML::Node& fields) {
  Drive drive{.name = std::move(name),
              .description = fields["description"].as<std::string>(),
              .source = fields["source"].as<std::string>(""),
              .caveat = fields["caveat"].as<std::string>(),
              .seek_bound = fields["seek_bound"] && fields["seek_bound"].as<bool>()};
  if (fields["capacity_bytes"]) drive.capacity_bytes = fields["capacity_bytes"].as<uint64_t>();
  if (fields["mechanics"]) drive.mechanics = fields["mechanics"].as<decltype(drive.mechanics)>();
  for (const Basis basis : {Basis::kPublished, Basis::kDerived, Basis::kAssumed}) {
    for (const auto& figure : fields[name_of(basis)]) {
      drive.figures[figure.first.as<std::string>()] = {figure.second.as<double>(), basis};
    }
  }
  return drive;
}

std::vector<Drive> read_drives() {
  std::vector<Drive> drives;
  for (const auto& drive : drives_file()["drives"]) {
    drives.push_back(read_drive(drive.first.as<std::string>(), drive.second));
  }
  const YAML::Node instances = drives_file()["instances"];
  for (const auto& row : instances["rows"]) {
    Drive& drive = drives.emplace_back(read_drive(row.first.as<std::string>(), instances));
    for (size_t column = 0; column < row.second.size(); ++column) {
      drive.figures[instances["columns"][column].as<std::string>()] = {
          row.second[column].as<double>(), Basis::kPublished};
    }
  }
  return drives;
}

// The key ends in its unit.
std::string figure_text(std::string_view key, double value) {
  if (key.ends_with("bytes_per_second")) return format_rate(value);
  if (key.ends_with("seconds")) return format_seconds(value);
  if (key.ends_with("bytes")) return io::format_size(static_cast<uint64_t>(value));
  return value < 10 ? fmt::format("{:.2g}/s", value) : format_count(std::llround(value)) + "/s";
}

std::string figure_cell(const Drive& drive, const std::string& key) {
  const auto [value, basis] = drive.figures.at(key);
  return (basis == Basis::kAssumed ? "*" : "") + figure_text(key, value);
}

// "  Assumed: a random read 1 ms, a random write 1 ms.\n", or nothing if there are none.
std::string figures_line(const Drive& drive, Basis basis, std::string_view heading) {
  std::vector<std::string> words;
  for (const auto& title : drives_file()["titles"]) {
    const auto figure = drive.figures.find(title.first.as<std::string>());
    if (figure == drive.figures.end() || figure->second.basis != basis) continue;
    words.push_back(title.second.as<std::string>() + " " +
                    figure_text(figure->first, figure->second.value));
  }
  return words.empty() ? "" : fmt::format("  {}: {}.\n", heading, io::list_names(words));
}

}  // namespace

const char* name_of(Basis basis) {
  constexpr std::array kNames = {"published", "given", "derived", "assumed"};
  return kNames.at(static_cast<size_t>(basis));
}

io::DeviceProfile Drive::profile() const {
  Json json = {{"seek_bound", seek_bound}};
  for (const auto& [key, figure] : figures) {
    const size_t dot = key.find('.');
    auto& outer = json[key.substr(0, dot)];
    (dot == std::string::npos ? outer : outer[key.substr(dot + 1)]) = figure.value;
  }
  io::DeviceProfile device = profile_from(json).device;
  // A limit on requests holds up even those that come one at a time, as a probe would find.
  device.random_read_seconds =
      std::max(device.random_read_seconds, 1 / device.random_reads_per_second);
  if (const std::optional<double> writes = device.random_writes_per_second) {
    device.random_write_seconds = std::max(device.random_write_seconds, 1 / *writes);
  }
  return device;
}

std::span<const Drive> builtin_drives() {
  static const std::vector<Drive> drives = read_drives();
  return drives;
}

std::vector<std::string> drive_names() { return workloads::mapped(builtin_drives(), &Drive::name); }

const Drive& find_drive(std::string_view name) {
  return builtin_drives()[io::require_name("drive", name, drive_names())];
}

Drive unnamed_drive(bool seek_bound) {
  return read_drive("", drives_file()["unnamed"][seek_bound ? "disk" : "ssd"]);
}

std::string drives_table() {
  constexpr auto kRight = TextTable::Align::kRight;
  TextTable table(
      {{"drive"}, {"reads", kRight}, {"writes", kRight}, {"random read", kRight}, {"what it is"}});
  for (const Drive& drive : builtin_drives()) {
    table.add_row({drive.name, figure_cell(drive, "sequential_read_bytes_per_second"),
                   figure_cell(drive, "sequential_write_bytes_per_second"),
                   figure_cell(drive, "random_read_seconds"), drive.description});
  }
  return table.terminal() +
         "\nThe drives' figures are published by others, or with a *, assumed. "
         "`advise --drive` names the sources.\n"
         "It takes settings too, as in gp3,rate=500,iops=8000,price=0.2, or figures alone, as in "
         "rate=200,rpm=7200.\n";
}

std::string drive_credit(const Drive& drive) {
  std::string text = fmt::format("{} ({}). {}. {}\n", drive.name, name_of(drive.provenance),
                                 drive.description, drive.caveat);
  if (!drive.source.empty()) text += fmt::format("  Source: {}.\n", drive.source);
  if (drive.provenance == Basis::kGiven) {
    text += figures_line(drive, Basis::kGiven, "Given") +
            figures_line(drive, Basis::kDerived, "Derived");
  }
  return text + figures_line(drive, Basis::kAssumed, "Assumed");
}

Json drive_json(const Drive& drive) {
  Json json;
  json["provenance"] = name_of(drive.provenance);
  json["description"] = drive.description;
  if (!drive.source.empty()) json["source"] = drive.source;
  json["caveat"] = drive.caveat;
  if (drive.capacity_bytes) json["capacity_bytes"] = *drive.capacity_bytes;
  if (drive.price_per_hour) json["price_per_hour"] = *drive.price_per_hour;
  json["seek_bound"] = drive.seek_bound;
  for (const auto& [key, figure] : drive.figures) {
    json["figures"][key] = {{"value", figure.value}, {"basis", name_of(figure.basis)}};
  }
  return json;
}

}  // namespace joinbench::bench
