#include "bench/device/drive_text.h"

#include <algorithm>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "bench/output/format.h"
#include "bench/output/text_table.h"
#include "io/names.h"

namespace joinbench::bench {
namespace {

std::string cell(const Drive& drive, std::string_view key, std::string (*write)(double)) {
  const DriveFigure& figure = *std::find_if(drive.figures.begin(), drive.figures.end(),
                                            [&](const DriveFigure& one) { return one.key == key; });
  return (figure.basis == DriveFigure::Basis::kAssumed ? "*" : "") + write(figure.value);
}

}  // namespace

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
