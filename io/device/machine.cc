#include "io/device/machine.h"

#include <sched.h>
#include <sys/utsname.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <thread>
#include <vector>

#include <fmt/format.h>

#include "io/device/attribute.h"
#include "io/error.h"

namespace joinbench::io {
namespace {

using std::filesystem::path;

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
  return fmt::format("{}", fmt::join(names, " + "));
}

// Empty if the file names no model.
std::string processor_model(const path& cpuinfo) {
  // Where Arm has a model name at all, it is that of the architecture.
  if (std::string model = arm_model(cpuinfo); !model.empty()) return model;
  // As x86, LoongArch, RISC-V and POWER call it.
  for (const char* key : {"model name", "Model Name", "uarch", "cpu"}) {
    if (const auto model = read_field(cpuinfo, key)) return *model;
  }
  return {};
}

// The folders of our control group and of those above it, since it is bound by the limits of all.
// Version 1 has a tree for each controller.
std::vector<path> control_groups(const path& root, const std::string& controller) {
  std::vector<path> folders;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const size_t slash = line.find('/');
    if (slash == std::string::npos) continue;
    std::string controllers = line.substr(0, slash);
    std::replace(controllers.begin(), controllers.end(), ':', ',');
    path mount = root / "sys/fs/cgroup";
    if (!line.starts_with("0::")) {
      if (controllers.find(',' + controller + ',') == std::string::npos) continue;
      mount /= controller;
    }
    for (path group = line.substr(slash + 1); !group.empty(); group = group.parent_path()) {
      folders.push_back(mount / group);
    }
    folders.push_back(mount);
  }
  return folders;
}

uint64_t memory_limit(const path& root, uint64_t limit) {
  for (const path& group : control_groups(root, "memory")) {
    // Past memory.high the process is not killed, but swapped out or slowed to a crawl.
    for (const char* file : {"memory.max", "memory.high", "memory.limit_in_bytes"}) {
      limit = std::min(limit, read_number(group / file).value_or(limit));
    }
  }
  return limit;
}

// In whole processors. Without a quota, the files say "max" or "-1".
std::optional<size_t> cpu_quota(const path& group) {
  std::istringstream fields(read_attribute(group / "cpu.max") + ' ' +
                            read_attribute(group / "cpu.cfs_quota_us") + ' ' +
                            read_attribute(group / "cpu.cfs_period_us"));
  int64_t quota = 0;
  int64_t period = 0;
  if (!(fields >> quota >> period) || quota <= 0 || period <= 0) return std::nullopt;
  return quota / period;
}

}  // namespace

Machine describe_machine(const path& root) {
  utsname system{};
  uname(&system);
  const path cpuinfo = root / "proc/cpuinfo";
  Machine machine;
  machine.kernel = system.release;
  machine.cpu_model = processor_model(cpuinfo);
  if (machine.cpu_model.empty()) machine.cpu_model = system.machine;
  machine.logical_cpus = std::thread::hardware_concurrency();
  if (const auto flags = read_field(cpuinfo, "flags")) {
    machine.virtual_machine = (" " + *flags + " ").find(" hypervisor ") != std::string::npos;
  }
  if (const auto kibibytes = read_number_field(root / "proc/meminfo", "MemTotal")) {
    machine.memory_bytes = *kibibytes * kKiB;
    machine.memory_limit_bytes = memory_limit(root, *machine.memory_bytes);
  }
  return machine;
}

size_t usable_cpus(const path& root) {
  cpu_set_t allowed;
  size_t cpus = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                    ? CPU_COUNT(&allowed)
                    : std::thread::hardware_concurrency();
  for (const path& group : control_groups(root, "cpu")) {
    cpus = std::min(cpus, cpu_quota(group).value_or(cpus));
  }
  return std::max<size_t>(cpus, 1);
}

std::optional<uint64_t> most_budget_bytes(const Machine& machine) {
  if (!machine.memory_limit_bytes) return std::nullopt;
  // On small pages each 4 KiB takes 8 bytes of page table, which a cgroup charges too.
  constexpr uint64_t kBytesPerTableByte = 512;
  const uint64_t left_bytes = minus_or_zero(*machine.memory_limit_bytes, kProgramBytes);
  return round_down(left_bytes - divide_up(left_bytes, kBytesPerTableByte + 1), kAlignment);
}

void require_memory(uint64_t budget_bytes, std::string_view remedy, const Machine& machine) {
  const std::optional<uint64_t> most_bytes = most_budget_bytes(machine);
  if (!most_bytes || budget_bytes <= *most_bytes) return;
  const bool by_group = machine.memory_limit_bytes < machine.memory_bytes;
  throw UsageError(
      fmt::format("a budget of {}, its page tables and the program's own {} are"
                  " more than the {} that this machine allows{}; {}",
                  format_size(budget_bytes), format_size(kProgramBytes),
                  format_size(*machine.memory_limit_bytes),
                  by_group ? " our control group (cgroup)" : "", remedy));
}

}  // namespace joinbench::io
