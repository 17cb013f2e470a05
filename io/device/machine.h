// The machine, as far as a result may tell of it: nothing here names a host or a user.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "io/units.h"

namespace joinbench::io {

struct Machine {
  std::string kernel;
  std::string cpu_model;  // the architecture, where the kernel names no model
  size_t logical_cpus = 0;
  std::optional<uint64_t> memory_bytes;
  std::optional<bool> virtual_machine;
  // What this process can hold at most: the memory, or the limit of its control group.
  std::optional<uint64_t> memory_limit_bytes;
};

// From the proc/ and sys/ under `root`.
Machine describe_machine(const std::filesystem::path& root = "/");

// The logical processors that this process can keep busy: those of its affinity, or fewer if its
// control group has a quota.
size_t usable_cpus(const std::filesystem::path& root = "/");

// What the program may hold beside its memory budget.
inline constexpr uint64_t kProgramBytes = 24 * kMiB;

// The largest budget that leaves room for the program. Absent if the machine's memory is unknown.
std::optional<uint64_t> most_budget_bytes(const Machine& machine = describe_machine());
// Throws UsageError for a larger one, with a message that names the limit and ends with `remedy`.
void require_memory(uint64_t budget_bytes, std::string_view remedy,
                    const Machine& machine = describe_machine());

}  // namespace joinbench::io
