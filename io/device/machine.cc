#include "io/device/machine.h"

#include <sys/utsname.h>

#include <algorithm>
#include <fstream>
#include <thread>

#include <fmt/format.h>

#include "io/device/attribute.h"
#include "io/device/model_name.h"
#include "io/error.h"
#include "io/units.h"

namespace joinbench::io {
namespace {

using std::filesystem::path;

// A group is bound by its own limit and by that of every group above it.
uint64_t least_limit(const path& mount, path group, const char* file, uint64_t limit) {
  for (;; group = group.parent_path()) {
    limit = std::min(limit, read_number(mount / group / file).value_or(limit));
    if (group.empty()) return limit;
  }
}

uint64_t memory_limit(const path& root, uint64_t limit) {
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const size_t slash = line.find('/');
    if (slash == std::string::npos) continue;
    const path group = path(line.substr(slash)).relative_path();
    if (line.starts_with("0::")) {
      limit = least_limit(root / "sys/fs/cgroup", group, "memory.max", limit);
      // Past this one the process is not killed, but swapped out or slowed to a crawl.
      limit = least_limit(root / "sys/fs/cgroup", group, "memory.high", limit);
    } else if (line.find(":memory:") < slash) {
      limit = least_limit(root / "sys/fs/cgroup/memory", group, "memory.limit_in_bytes", limit);
    }
  }
  return limit;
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

std::optional<uint64_t> most_budget_bytes(const Machine& machine) {
  if (!machine.memory_limit_bytes) return std::nullopt;
  return round_down(minus_or_zero(*machine.memory_limit_bytes, kProgramBytes), kAlignment);
}

void require_memory(uint64_t budget_bytes, std::string_view remedy, const Machine& machine) {
  const std::optional<uint64_t> most_bytes = most_budget_bytes(machine);
  if (!most_bytes || budget_bytes <= *most_bytes) return;
  const bool by_group = machine.memory_limit_bytes < machine.memory_bytes;
  throw UsageError(fmt::format(
      "a budget of {} and the program's own {} are more than the {} that this machine allows{}; {}",
      format_size(budget_bytes), format_size(kProgramBytes),
      format_size(*machine.memory_limit_bytes), by_group ? " our control group (cgroup)" : "",
      remedy));
}

}  // namespace joinbench::io
