#include "io/device/model_name.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <fstream>
#include <string_view>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include "io/device/attribute.h"

namespace joinbench::io {
namespace {

using std::filesystem::path;

// SCSI has room for 16 letters of a model, and ATA for 40.
constexpr size_t kAtaModelLength = 40;

// Arm's own designs, by the part number in their identification register.
constexpr auto kArmCores =
    std::to_array<std::pair<uint64_t, std::string_view>>({{0xd03, "Cortex-A53"},
                                                          {0xd05, "Cortex-A55"},
                                                          {0xd07, "Cortex-A57"},
                                                          {0xd08, "Cortex-A72"},
                                                          {0xd09, "Cortex-A73"},
                                                          {0xd0b, "Cortex-A76"},
                                                          {0xd41, "Cortex-A78"},
                                                          {0xd0c, "Neoverse-N1"},
                                                          {0xd49, "Neoverse-N2"},
                                                          {0xd8e, "Neoverse-N3"},
                                                          {0xd40, "Neoverse-V1"},
                                                          {0xd4f, "Neoverse-V2"},
                                                          {0xd84, "Neoverse-V3"}});
constexpr uint64_t kArmItself = 0x41;

std::string read_page(const path& file) {
  std::string bytes(1024, '\0');  // more than either page has
  std::ifstream stream(file, std::ios::binary);
  stream.read(bytes.data(), static_cast<std::streamsize>(bytes.size()));
  bytes.resize(stream.gcount());
  return bytes;
}

// Page 0x89 holds the drive's answer to IDENTIFY DEVICE from byte 60 on. The model starts at word
// 27 of that, with the two letters of each word swapped.
std::string model_in_ata_page(const path& disk) {
  constexpr size_t kStart = 60 + 2 * 27;
  const std::string page = read_page(disk / "device/vpd_pg89");
  if (page.size() < kStart + kAtaModelLength) return {};
  std::string model = page.substr(kStart, kAtaModelLength);
  for (size_t i = 0; i < model.size(); i += 2) {
    std::swap(model[i], model[i + 1]);
  }
  return model;
}

// Older kernels have only page 0x83, where this vendor is followed by the model and the serial.
std::string model_in_identification_page(const path& disk) {
  constexpr std::string_view kVendor = "ATA     ";
  const std::string page = read_page(disk / "device/vpd_pg83");
  const size_t vendor = page.find(kVendor);
  return vendor == std::string::npos ? "" : page.substr(vendor + kVendor.size(), kAtaModelLength);
}

// udev also asks the drive inside a USB enclosure. It writes blanks as underscores.
std::string model_by_udev(const path& root, const path& disk) {
  constexpr std::string_view kKey = "E:ID_MODEL=";
  std::ifstream record(root / "run/udev/data" / ("b" + read_attribute(disk / "dev")));
  for (std::string line; std::getline(record, line);) {
    if (!line.starts_with(kKey)) continue;
    std::replace(line.begin(), line.end(), '_', ' ');
    return line.substr(kKey.size());
  }
  return {};
}

bool is_printable(std::string_view text) {
  return std::all_of(text.begin(), text.end(),
                     [](unsigned char letter) { return letter >= ' ' && letter <= '~'; });
}

std::string arm_core_name(uint64_t implementer, uint64_t part) {
  for (const auto& [number, name] : kArmCores) {
    if (implementer == kArmItself && part == number) return std::string(name);
  }
  return fmt::format("Arm {:02x}-{:03x}", implementer, part);
}

// Each design that the processor has, as in "Cortex-A55 + Cortex-A76".
std::string arm_model(const path& cpuinfo) {
  std::vector<std::string> names;
  uint64_t implementer = 0;
  std::ifstream stream(cpuinfo);
  for (std::string line; std::getline(stream, line);) {
    const uint64_t value = std::strtoull(line.substr(line.find(':') + 1).c_str(), nullptr, 16);
    if (line.starts_with("CPU implementer")) implementer = value;
    if (!line.starts_with("CPU part")) continue;
    const std::string name = arm_core_name(implementer, value);
    if (std::count(names.begin(), names.end(), name) == 0) names.push_back(name);
  }
  std::string model;
  for (const std::string& name : names) {
    model += model.empty() ? name : " + " + name;
  }
  return model;
}

}  // namespace

std::string disk_model(const path& root, const path& disk) {
  const std::string name = disk.filename();
  if (name.starts_with("mmcblk")) return read_attribute(disk / "device/name");
  std::string model = read_attribute(disk / "device/model");
  if (!name.starts_with("sd")) return model;
  for (const std::string& source :
       {model_in_ata_page(disk), model_in_identification_page(disk), model_by_udev(root, disk)}) {
    std::string whole = trimmed(source);
    if (whole.size() > model.size() && is_printable(whole)) return whole;
  }
  return model;
}

std::string processor_model(const path& cpuinfo) {
  // Where Arm has a model name at all, it is that of the architecture.
  if (std::string model = arm_model(cpuinfo); !model.empty()) return model;
  // As x86, LoongArch, RISC-V and POWER call it.
  for (const char* key : {"model name", "Model Name", "uarch", "cpu"}) {
    if (const auto model = read_field(cpuinfo, key)) return *model;
  }
  return {};
}

}  // namespace joinbench::io
