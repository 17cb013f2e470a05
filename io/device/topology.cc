#include "io/device/topology.h"

#include <algorithm>
#include <cstdlib>
#include <functional>
#include <map>
#include <set>
#include <thread>

#include <hwloc.h>

namespace joinbench::io {
namespace {

using Handle = std::unique_ptr<hwloc_topology, decltype(&hwloc_topology_destroy)>;
using Bitmap = std::unique_ptr<hwloc_bitmap_s, decltype(&hwloc_bitmap_free)>;

Bitmap empty_bitmap() { return {hwloc_bitmap_alloc(), hwloc_bitmap_free}; }

Handle load_topology() {
  // Its plug-ins are for graphics cards and XML. Their libraries would cost megabytes of the
  // program's memory allowance, and on Linux it finds PCI devices without them.
  setenv("HWLOC_PLUGINS_PATH", "", /*replace=*/0);
  hwloc_topology_t raw = nullptr;
  const bool made = hwloc_topology_init(&raw) == 0;
  Handle topology(made ? raw : nullptr, hwloc_topology_destroy);
  if (!made) return topology;
  // I/O objects are left out by default.
  hwloc_topology_set_type_filter(raw, HWLOC_OBJ_PCI_DEVICE, HWLOC_TYPE_FILTER_KEEP_ALL);
  if (hwloc_topology_load(raw) != 0) topology.reset();
  return topology;
}

size_t count(hwloc_topology_t topology, hwloc_obj_type_t type) {
  return std::max(0, hwloc_get_nbobjs_by_type(topology, type));
}

std::vector<Cache> caches_of(hwloc_topology_t topology) {
  std::vector<Cache> caches;
  for (const auto type : {HWLOC_OBJ_L1CACHE, HWLOC_OBJ_L2CACHE, HWLOC_OBJ_L3CACHE}) {
    const hwloc_obj* first = hwloc_get_obj_by_type(topology, type, 0);
    if (first == nullptr || first->attr->cache.size == 0) continue;
    caches.push_back({first->attr->cache.depth, first->attr->cache.size, count(topology, type)});
  }
  return caches;
}

// hwloc skips partitions, arrays and multipath NVMe, so the device is found by its controller.
// One of unknown locality hangs off the root, where it would seem near everything: that is null.
const hwloc_obj* neighbourhood_of(hwloc_topology_t topology, const Device& device) {
  if (device.pci_address.empty()) return nullptr;
  hwloc_obj_t controller = hwloc_get_pcidev_by_busidstring(topology, device.pci_address.c_str());
  if (controller == nullptr) return nullptr;
  const hwloc_obj* near = hwloc_get_non_io_ancestor_obj(topology, controller);
  const bool everywhere =
      hwloc_bitmap_isequal(near->nodeset, hwloc_get_root_obj(topology)->nodeset);
  return everywhere ? nullptr : near;
}

// Higher for a faster kind of core, and the same for all where hwloc cannot rank them.
int speed_of([[maybe_unused]] hwloc_topology_t topology,
             [[maybe_unused]] hwloc_const_cpuset_t core) {
  int speed = -1;
#if HWLOC_API_VERSION >= 0x00020400
  if (const int kind = hwloc_cpukinds_get_by_cpuset(topology, core, 0); kind >= 0) {
    hwloc_cpukinds_get_info(topology, kind, nullptr, &speed, nullptr, nullptr, 0);
  }
#endif
  return speed;
}

// The fastest first.
struct Cores {
  std::vector<Bitmap> cpus;
  std::vector<int> speeds;
};

// The allowed part of each core that lies in the region.
Cores cores_within(hwloc_topology_t topology, hwloc_const_cpuset_t allowed,
                   hwloc_const_cpuset_t region) {
  std::multimap<int, Bitmap, std::greater<>> by_speed;
  const int depth = hwloc_get_type_or_below_depth(topology, HWLOC_OBJ_CORE);
  for (unsigned i = 0; i < hwloc_get_nbobjs_by_depth(topology, depth); ++i) {
    Bitmap cpus = empty_bitmap();
    hwloc_bitmap_and(cpus.get(), hwloc_get_obj_by_depth(topology, depth, i)->cpuset, allowed);
    if (hwloc_bitmap_intersects(cpus.get(), region) == 0) continue;
    const int speed = speed_of(topology, cpus.get());
    by_speed.emplace(speed, std::move(cpus));
  }
  Cores cores;
  for (auto& [speed, cpus] : by_speed) {
    cores.cpus.push_back(std::move(cpus));
    cores.speeds.push_back(speed);
  }
  return cores;
}

class HwlocPlacement : public Placement {
 public:
  HwlocPlacement(Handle topology, Bitmap allowed, const hwloc_obj* near)
      : topology_(std::move(topology)), allowed_(std::move(allowed)), near_(near) {
    all_cores_ = cores_within(topology_.get(), allowed_.get(), allowed_.get());
    if (near != nullptr) near_cores_ = cores_within(topology_.get(), allowed_.get(), near->cpuset);
  }

  bool near_device() const { return !near_cores_.cpus.empty(); }

  size_t core_kinds() const {
    return std::set(all_cores_.speeds.begin(), all_cores_.speeds.end()).size();
  }

  void pin_thread(size_t thread, size_t threads) const override {
    const Cores& cores = threads <= near_cores_.cpus.size() ? near_cores_ : all_cores_;
    if (threads > cores.cpus.size()) return;  // some must share, which the scheduler arranges best
    const Bitmap share = empty_bitmap();
    const auto [first, end] = share_of_cores(cores.speeds, thread, threads);
    for (size_t i = first; i < end; ++i) {
      hwloc_bitmap_or(share.get(), share.get(), cores.cpus[i].get());
    }
    hwloc_set_cpubind(topology_.get(), share.get(), HWLOC_CPUBIND_THREAD);
  }

  void unpin_thread() const override {
    hwloc_set_cpubind(topology_.get(), allowed_.get(), HWLOC_CPUBIND_THREAD);
  }

  // Without HWLOC_MEMBIND_STRICT this is a preference, so a full node does not end the run.
  void bind_memory(std::span<std::byte> memory) const override {
    if (!near_device()) return;
    hwloc_set_area_membind(topology_.get(), memory.data(), memory.size(), near_->nodeset,
                           HWLOC_MEMBIND_BIND, HWLOC_MEMBIND_BYNODESET);
  }

 private:
  Handle topology_;
  Bitmap allowed_;
  const hwloc_obj* near_;
  Cores all_cores_;
  Cores near_cores_;
};

}  // namespace

Topology topology_around(const Device& device) {
  Topology found;
  found.usable_cpus = std::thread::hardware_concurrency();
  Handle topology = load_topology();
  if (!topology) return found;
  found.packages = count(topology.get(), HWLOC_OBJ_PACKAGE);
  found.numa_nodes = count(topology.get(), HWLOC_OBJ_NUMANODE);
  found.cores = count(topology.get(), HWLOC_OBJ_CORE);
  found.caches = caches_of(topology.get());

  Bitmap allowed = empty_bitmap();
  if (hwloc_get_cpubind(topology.get(), allowed.get(), HWLOC_CPUBIND_THREAD) != 0 ||
      hwloc_set_cpubind(topology.get(), allowed.get(), HWLOC_CPUBIND_THREAD) != 0) {
    return found;
  }
  found.usable_cpus = hwloc_bitmap_weight(allowed.get());
  const hwloc_obj* near = neighbourhood_of(topology.get(), device);
  auto placement = std::make_shared<HwlocPlacement>(std::move(topology), std::move(allowed), near);
  found.placement_name = found.numa_nodes > 1 ? "unknown-locality" : "uniform";
  if (placement->near_device()) found.placement_name = "near-device";
  found.core_kinds = placement->core_kinds();
  found.placement = std::move(placement);
  return found;
}

// Each core that is faster than the slowest one needed gets a thread to itself. The other threads
// divide all the cores of that slowest kind.
std::pair<size_t, size_t> share_of_cores(std::span<const int> speeds, size_t thread,
                                         size_t threads) {
  const auto [kind_first, kind_end] =
      std::equal_range(speeds.begin(), speeds.end(), speeds[threads - 1], std::greater<>());
  const size_t faster = kind_first - speeds.begin();
  if (thread < faster) return {thread, thread + 1};
  const size_t cores = kind_end - kind_first;
  const size_t sharers = threads - faster;
  const size_t rank = thread - faster;
  return {faster + rank * cores / sharers, faster + (rank + 1) * cores / sharers};
}

}  // namespace joinbench::io
