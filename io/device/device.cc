#include "io/device/device.h"

#include <fnmatch.h>

#include <algorithm>
#include <fstream>

#include "io/device/attribute.h"
#include "io/device/mounts.h"

namespace joinbench::io {
namespace {

using std::filesystem::path;

// SCSI has room for 16 letters of a model, and ATA for 40.
constexpr size_t kAtaModelLength = 40;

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

// Results are filed under it, so two models must not share a name, and a name must hold no serial
// number. Empty if the disk names no model.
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

bool matches(const char* pattern, const path& text) {
  return fnmatch(pattern, text.c_str(), 0) == 0;
}

bool is_partition(const path& node) { return !resolve(node / "partition").empty(); }

path whole_disk(const path& node) { return is_partition(node) ? node.parent_path() : node; }

// A mount's source is a name under /dev, which a container may lack.
path node_of_source(const path& root, const path& source) {
  if (!source.string().starts_with("/dev/")) return {};
  const path file = resolve(root / source.relative_path());
  path node = resolve(root / "sys/class/block" / (file.empty() ? source : file).filename());
  if (!node.empty()) return node;
  for (const path& candidate : resolved_entries(root / "sys/class/block")) {
    if (read_attribute(candidate / "dm/name") == source.filename()) return candidate;
  }
  return {};
}

// The block devices that the filesystem itself uses. Only btrfs has several.
std::vector<path> nodes_of(const path& root, const Mount& mount) {
  path node = resolve(root / "sys/dev/block" / mount.device_number);
  if (node.empty()) node = node_of_source(root, mount.source);
  if (node.empty()) return {};
  for (const path& filesystem : resolved_entries(root / "sys/fs/btrfs")) {
    std::vector<path> members = resolved_entries(filesystem / "devices");
    if (std::count(members.begin(), members.end(), node) > 0) return members;
  }
  return {node};
}

std::string mapped_kind(const path& node) {
  if (std::string level = read_attribute(node / "md/level"); !level.empty()) return level;
  const std::string uuid = read_attribute(node / "dm/uuid");
  if (uuid.starts_with("LVM-")) return "lvm";
  if (uuid.starts_with("CRYPT-")) return "crypt";
  if (uuid.starts_with("mpath-")) return "multipath";
  return "mapped";
}

std::string disk_kind(const path& disk) {
  const std::string name = disk.filename();
  if (name.starts_with("nvme")) return "nvme";
  if (name.starts_with("vd")) return "virtio";
  if (name.starts_with("xvd")) return "xen";
  if (name.starts_with("mmcblk")) return "mmc";
  if (name.starts_with("loop")) return "loop";
  if (name.starts_with("zram") || name.starts_with("ram")) return "ram";
  if (!name.starts_with("sd")) return "other";
  if (matches("*/usb[0-9]*/*", disk)) return "usb";
  return matches("*/ata[0-9]*/*", disk) ? "sata" : "scsi";
}

// Collects every disk under `node`. The stack follows the way to the first one.
void descend(const path& node, Device& device) {
  std::vector<path> below = resolved_entries(node / "slaves");
  std::string layer = below.empty() ? disk_kind(node) : mapped_kind(node);
  if (is_partition(node)) {
    below = {node.parent_path()};
    layer = "partition";
  }
  if (device.disks.empty()) device.stack.push_back(layer);
  if (below.empty() && std::count(device.disks.begin(), device.disks.end(), node) == 0) {
    device.disks.push_back(node);
  }
  for (const path& lower : below) {
    descend(lower, device);
  }
}

// "none [mq-deadline] kyber"
std::string chosen_scheduler(const std::string& choices) {
  const size_t open = choices.find('[');
  if (open == std::string::npos) return choices;
  return choices.substr(open + 1, choices.find(']') - open - 1);
}

std::string last_pci_address(const path& node) {
  std::string address;
  for (const path& part : node) {
    if (matches("????*:??:??.?", part)) address = part;
  }
  return address;
}

std::string pci_address_of(const path& disk) {
  std::string address = last_pci_address(disk);
  if (disk_kind(disk) != "nvme") return address;
  // A multipath namespace is a virtual device, with links to its controllers beside it.
  for (const path& sibling : resolved_entries(disk.parent_path())) {
    if (address.empty()) address = last_pci_address(sibling);
  }
  return address;
}

// The spindle serves "spindle.XXXXXX/fuse/disk". With a model, a folder before "fuse" is named
// after that and its switches.
std::string spindle_model(const path& backing_file) {
  const std::string folder = backing_file.parent_path().parent_path().filename();
  return folder.starts_with("spindle.") ? "" : "spindle " + folder;
}

void describe_disk(const path& root, const path& disk, Device& device) {
  device.kind = disk_kind(disk);
  device.model = disk_model(root, disk);
  device.scheduler = chosen_scheduler(read_attribute(disk / "queue/scheduler"));
  if (const auto rotational = read_number(disk / "queue/rotational")) {
    device.rotational_claim = *rotational != 0;
  }
  device.pci_address = pci_address_of(disk);
  const path backing_file = read_attribute(disk / "loop/backing_file");
  device.emulated = matches("*/spindle.*/fuse/disk", backing_file);
  if (device.emulated) device.model = spindle_model(backing_file);
  device.behind_zfs = matches("zd[0-9]*", disk.filename());
  device.memory_backed =
      device.kind == "ram" || (!device.emulated && read_number(disk / "loop/dio") == 0U);
}

// A whole disk also shows what its other partitions do. An array's members count each mirrored
// write twice, so there it is the array that is asked.
path counters_file_of(const std::vector<path>& nodes, const std::vector<path>& disks) {
  if (disks.size() > 1 && nodes.size() > 1) return {};
  const path& node = disks.size() == 1 ? disks.front() : nodes.front();
  if (disks.size() == 1 && read_number(node / "queue/iostats") == 0U) return {};
  return node / "stat";
}

}  // namespace

Device describe_device(const path& folder) {
  return describe_device("/", resolve(folder), mount_id_of(folder));
}

Device describe_device(const path& root, const path& folder, std::optional<uint64_t> mount_id) {
  Device device;
  const std::vector<Mount> mounts = read_mounts(root / "proc/self/mountinfo");
  const Mount* mount = find_mount(mounts, folder, mount_id);
  if (mount == nullptr) return device;
  device.filesystem = mount->type;
  device.mount_options = mount->public_options();

  // New files go to an overlay's upper folder. In a container that one is out of sight, and the
  // search ends at an overlay again, which has no device.
  if (const auto upper = mount->option("upperdir"); upper && mount->type == "overlay") {
    device.stack.emplace_back("overlay");
    mount = find_mount(mounts, *upper);
  }
  device.behind_zfs = mount != nullptr && mount->type == "zfs";
  const std::vector<path> nodes = mount != nullptr ? nodes_of(root, *mount) : std::vector<path>();
  for (const path& node : nodes) {
    descend(node, device);
    if (const auto sectors = read_number(node / "size")) {
      device.size_bytes = device.size_bytes.value_or(0) + *sectors * kSectorBytes;
    }
  }
  if (device.disks.empty()) return device;

  describe_disk(root, device.disks.front(), device);
  device.logical_block_bytes = read_number(whole_disk(nodes.front()) / "queue/logical_block_size");
  device.counters_file = counters_file_of(nodes, device.disks);
  return device;
}

}  // namespace joinbench::io
