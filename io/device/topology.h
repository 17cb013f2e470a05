// Cores, caches and memory nodes through hwloc, and the placing of a join near its device.
//
// The threads divide the cores near the device among them, so that no two share one while another
// is free. With more threads than that they divide the whole machine. On a hybrid processor, slow
// cores get only the threads that the fast ones have no room for. A process that was started on
// some cores only, as by taskset, stays on those.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "io/device/device.h"
#include "io/runtime.h"

namespace joinbench::io {

struct Cache {
  unsigned level;
  uint64_t bytes;  // of one
  size_t count;
};

struct Topology {
  size_t packages = 0;  // 0 where hwloc cannot tell
  size_t numa_nodes = 0;
  size_t cores = 0;
  std::vector<Cache> caches;  // those that hold data
  // "near-device"; "uniform" on a machine with one memory node; "unknown-locality" if it has more
  // and the device's is not known; "none" if threads cannot be pinned.
  std::string placement_name = "none";
  std::shared_ptr<const Placement> placement;  // null with "none"
  size_t core_kinds = 0;                       // over 1 on a hybrid processor
  size_t usable_cpus = 0;                      // the logical ones that this process may run on
};

Topology topology_around(const Device& device);

// The cores of one thread, as the first and the end of a range of positions in `speeds`. That holds
// a rank for each core, the highest first, and at least as many as there are threads.
std::pair<size_t, size_t> share_of_cores(std::span<const int> speeds, size_t thread,
                                         size_t threads);

}  // namespace joinbench::io
