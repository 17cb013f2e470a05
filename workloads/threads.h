// `threads: auto`: the processors that the process may use, as far as the memory allows.
#pragma once

#include "io/device/machine.h"
#include "workloads/workload.h"

namespace joinbench::workloads {

// Beyond this a device is the limit long before the processors are.
inline constexpr size_t kMostAutoThreads = 16;

// 1 for an algorithm that is not parallel, and where not even one thread has enough memory.
size_t auto_threads(const joins::Algorithm& algorithm, const joins::JoinSpec& spec,
                    size_t memory_bytes, size_t cpus = io::usable_cpus());

// The same for all the joins of a case.
size_t auto_threads(const Case& a_case, size_t cpus = io::usable_cpus());

// Whether any algorithm in it is parallel.
bool can_use_threads(const Case& a_case);

}  // namespace joinbench::workloads
