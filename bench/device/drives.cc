#include "bench/device/drives.h"

#include <algorithm>
#include <array>
#include <utility>

#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <yaml-cpp/yaml.h>

#include "bench/device/profile_json.h"
#include "bench/output/format.h"
#include "bench/output/text_table.h"
#include "io/names.h"
#include "io/units.h"

namespace joinbench::bench {
namespace {

std::string cell(const Drive& drive, std::string_view key, std::string (*write)(double)) {
  const DriveFigure& figure = *std::find_if(drive.figures.begin(), drive.figures.end(),
                                            [&](const DriveFigure& one) { return one.key == key; });
  return (figure.basis == DriveFigure::Basis::kAssumed ? "*" : "") + write(figure.value);
}

}  // namespace

// drives.yaml, built in by CMake.
std::span<const std::pair<std::string_view, std::string_view>> drive_files();

namespace {

using enum DriveFigure::Basis;

// The key ends in its unit.
std::string figure_text(std::string_view key, double value) {
  if (key.ends_with("bytes_per_second")) return format_rate(value);
  if (key.ends_with("seconds")) return format_seconds(value);
  if (key.ends_with("bytes")) return io::format_size(static_cast<uint64_t>(value));
  return format_count(static_cast<uint64_t>(value)) + "/s";
}

Drive read_drive(std::string name, const YAML::Node& fields, const YAML::Node& titles) {
  Drive drive{.name = std::move(name),
              .description = fields["description"].as<std::string>(),
              .source = fields["source"].as<std::string>(),
              .caveat = fields["caveat"].as<std::string>()};
  if (fields["capacity_bytes"]) drive.capacity_bytes = fields["capacity_bytes"].as<uint64_t>();
  nlohmann::ordered_json profile = {
      {"seek_bound", fields["seek_bound"] && fields["seek_bound"].as<bool>()}};
  for (const DriveFigure::Basis basis : {kPublished, kDerived, kAssumed}) {
    for (const auto& figure : fields[name_of(basis)]) {
      const auto key = figure.first.as<std::string>();
      const auto value = figure.second.as<double>();
      const std::string words = titles[key].as<std::string>() + " " + figure_text(key, value);
      drive.figures.push_back({key, value, basis, words});
      const size_t dot = key.find('.');
      auto& outer = profile[key.substr(0, dot)];
      (dot == std::string::npos ? outer : outer[key.substr(dot + 1)]) = value;
    }
  }
  drive.device = profile_from(profile).device;
  return drive;
}

std::vector<Drive> read_drives() {
  const YAML::Node file = YAML::Load(std::string(drive_files().front().second));
  std::vector<Drive> drives;
  for (const auto& drive : file["drives"]) {
    drives.push_back(read_drive(drive.first.as<std::string>(), drive.second, file["titles"]));
  }
  return drives;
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
  static const std::vector<Drive> drives = read_drives();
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

std::string drives_table() {
  constexpr auto kRight = TextTable::Align::kRight;
  TextTable table(
      {{"drive"}, {"reads", kRight}, {"writes", kRight}, {"random read", kRight}, {"what it is"}});
  for (const Drive& drive : builtin_drives()) {
    table.add_row({drive.name, cell(drive, "sequential_read_bytes_per_second", format_rate),
                   cell(drive, "sequential_write_bytes_per_second", format_rate),
                   cell(drive, "random_read_seconds", format_seconds), drive.description});
  }
  return table.terminal() +
         "\nThe drives' figures are published by others, or with a *, assumed. "
         "`advise --drive` names the sources.\n";
}

std::string drive_credit(const Drive& drive) {
  return fmt::format("{} (published). {}. {}\n  Source: {}.\n  Assumed: {}.\n", drive.name,
                     drive.description, drive.caveat, drive.source,
                     io::list_names(drive.assumptions()));
}

nlohmann::ordered_json drive_json(const Drive& drive) {
  nlohmann::ordered_json json;
  json["provenance"] = "published";
  json["description"] = drive.description;
  json["source"] = drive.source;
  json["caveat"] = drive.caveat;
  if (drive.capacity_bytes) json["capacity_bytes"] = *drive.capacity_bytes;
  json["seek_bound"] = drive.device.seek_bound;
  for (const DriveFigure& figure : drive.figures) {
    json["figures"][figure.key]["value"] = figure.value;
    json["figures"][figure.key]["basis"] = name_of(figure.basis);
  }
  return json;
}

}  // namespace joinbench::bench
