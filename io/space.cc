#include "io/space.h"

#include <sys/resource.h>

#include <algorithm>
#include <cerrno>
#include <utility>

#include "io/error.h"
#include "io/units.h"

namespace joinbench::io {
namespace {

// A quarter of the descriptors, which leaves room for other Spaces, the rings and the program.
size_t container_allowance(size_t folders) {
  constexpr size_t kEnough = 256;
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  return std::clamp<size_t>(limit.rlim_cur / 4 / folders, 1, kEnough);
}

Extent take(TempFile& file, FreeList& free, uint64_t offset, uint64_t bytes) {
  bytes = std::min(bytes, free.length_at(offset));
  free.take(offset, bytes);
  return {&file, offset, bytes};
}

}  // namespace

Space::Space(std::vector<Folder> folders, Role role, SpillLayout layout, SpillIo way)
    : folders_(std::move(folders)),
      role_(role),
      layout_(layout),
      way_(way),
      max_containers_(container_allowance(std::max<size_t>(folders_.size(), 1))),
      containers_(folders_.size()) {
  JB_CHECK(!folders_.empty());
  for (const Folder& folder : folders_) {
    if (const auto reason = why_unavailable(way, folder)) throw UsageError(*reason);
  }
}

uint64_t Space::allocated_bytes() const {
  const std::lock_guard lock(mutex_);
  return peak_bytes_;
}

size_t Space::next_folder() {
  const std::lock_guard lock(mutex_);
  return next_folder_++ % folders_.size();
}

Extent Space::allocate(size_t folder, const Extent* previous, uint64_t bytes) {
  Lock lock(mutex_);
  if (layout_ == SpillLayout::kLog) return allocate_in_log(lock, folder, bytes);

  Container* container = previous != nullptr ? &container_of(previous->file) : nullptr;
  if (container != nullptr && container->free.length_at(previous->offset + previous->bytes) > 0) {
    return take(container->file, container->free, previous->offset + previous->bytes, bytes);
  }
  Containers& containers = containers_[folder];
  for (const auto& candidate : containers) {
    if (candidate->idle() && candidate->size_bytes > 0) {
      return take(candidate->file, candidate->free, 0, bytes);
    }
    if (container == nullptr && std::exchange(candidate->emptied, false))
      container = candidate.get();
  }
  if (container == nullptr) container = open_container(lock, folder, max_containers_);
  if (container == nullptr) container = containers[next_shared_++ % containers.size()].get();

  // A hole left by another file will do, unless it would chop this one into small pieces.
  const uint64_t worthwhile = std::min<uint64_t>(bytes, kMiB);
  make_room(lock, *container, worthwhile, bytes);
  return take(container->file, container->free, *container->free.first_fit(worthwhile), bytes);
}

Extent Space::allocate_in_log(Lock& lock, size_t folder, uint64_t bytes) {
  open_container(lock, folder, 1);
  Container& log = *containers_[folder].front();
  if (log.free.length_at(log.log_end) == 0) {
    const uint64_t step = std::clamp<uint64_t>(log.size_bytes / 4, 256 * kKiB, 64 * kMiB);
    make_room(lock, log, step, round_up(std::max(bytes, step), kAlignment));
    // Another thread may have moved the end meanwhile.
    if (log.free.length_at(log.log_end) == 0) log.log_end = *log.free.first_fit(step);
  }
  const Extent extent = take(log.file, log.free, log.log_end, bytes);
  log.log_end += extent.bytes;
  return extent;
}

void Space::make_room(Lock& lock, Container& container, uint64_t least_bytes, uint64_t bytes) {
  if (container.free.first_fit(least_bytes)) return;
  lock.unlock();
  const std::lock_guard growing(container.growing);
  lock.lock();
  if (container.free.first_fit(least_bytes)) return;
  lock.unlock();
  container.file.grow(bytes);
  lock.lock();
  container.free.add(container.size_bytes, bytes);
  container.size_bytes += bytes;
  held_bytes_ += bytes;
  peak_bytes_ = std::max(peak_bytes_, held_bytes_);
}

// Null if the files that are open must be shared.
Space::Container* Space::open_container(Lock& lock, size_t folder, size_t most_containers) {
  Containers& containers = containers_[folder];
  if (containers.size() >= most_containers) return nullptr;
  lock.unlock();
  // Only its holder adds containers, so the count can be read without mutex_.
  const std::lock_guard opening(opening_);
  std::unique_ptr<Container> opened;
  try {
    if (containers.size() < most_containers)
      opened = std::make_unique<Container>(folders_[folder], way_);
  } catch (const IoError& error) {
    if (containers.empty() || (error.code() != EMFILE && error.code() != ENFILE)) throw;
  }
  lock.lock();
  return opened ? containers.emplace_back(std::move(opened)).get() : nullptr;
}

Space::Container& Space::container_of(const TempFile* file) {
  const Containers& containers = containers_[&file->folder() - folders_.data()];
  // They were opened in the order of their ids.
  return **std::partition_point(containers.begin(), containers.end(),
                                [&](const auto& other) { return other->file.id() < file->id(); });
}

void Space::empty_if_idle(Lock& lock, Container& container) {
  if (!container.idle()) return;
  lock.unlock();
  const std::lock_guard growing(container.growing);
  lock.lock();
  if (!container.idle() || container.size_bytes == 0) return;
  held_bytes_ -= container.size_bytes;
  container.free = {};
  container.size_bytes = container.log_end = 0;
  container.emptied = true;
  lock.unlock();
  container.file.clear();
}

void Space::release(const Extent& extent) {
  Lock lock(mutex_);
  Container& container = container_of(extent.file);
  container.free.add(extent.offset, extent.bytes);
  if (way_ != SpillIo::kDirect) empty_if_idle(lock, container);
}

}  // namespace joinbench::io
