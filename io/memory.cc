#include "io/memory.h"

#include <sys/mman.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include <fmt/format.h>

#include "io/error.h"
#include "io/units.h"

// Free parts of a budget are poisoned, so that AddressSanitizer sees buffers as it sees the heap.
#if __has_include(<sanitizer/asan_interface.h>)
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(address, bytes)
#define ASAN_UNPOISON_MEMORY_REGION(address, bytes)
#endif

namespace joinbench::io {

Buffer& Buffer::operator=(Buffer&& other) noexcept {
  if (this == &other) return *this;
  if (owner_ != nullptr) owner_->release(bytes_);
  owner_ = std::exchange(other.owner_, nullptr);
  bytes_ = std::exchange(other.bytes_, {});
  return *this;
}

Buffer::~Buffer() {
  if (owner_ != nullptr) owner_->release(bytes_);
}

MemoryBudget::MemoryBudget(std::span<std::byte> region) : region_(region) {
  free_.add(0, region_.size());
  ASAN_POISON_MEMORY_REGION(region_.data(), region_.size());
}

MemoryBudget::MemoryBudget(MemoryBudget& parent, size_t bytes)
    : parent_(&parent), root_(parent.root_), region_(parent.take(round_down(bytes, kAlignment))) {
  if (region_.size() < round_down(bytes, kAlignment)) parent.refuse(bytes);
  free_.add(0, region_.size());
}

MemoryBudget::~MemoryBudget() {
  JB_CHECK(free_.total() == region_.size());
  if (parent_ != nullptr) {
    parent_->give_back(region_);
  } else {
    ASAN_UNPOISON_MEMORY_REGION(region_.data(), region_.size());
  }
}

Buffer MemoryBudget::allocate(size_t bytes) {
  Buffer buffer = try_allocate(bytes);
  if (buffer.size() < bytes) refuse(bytes);
  return buffer;
}

void MemoryBudget::refuse(size_t bytes) const {
  throw UsageError(fmt::format("too little memory: a buffer of {} is needed where {} is left",
                               format_size(bytes), format_size(available_bytes())));
}

Buffer MemoryBudget::try_allocate(size_t bytes) {
  const std::span<std::byte> piece = take(round_up(bytes, kAlignment));
  if (piece.empty()) return {};
  ASAN_UNPOISON_MEMORY_REGION(piece.data(), piece.size());
  const size_t used = root_->used_bytes_ += piece.size();
  size_t peak = root_->peak_bytes_;
  while (peak < used && !root_->peak_bytes_.compare_exchange_weak(peak, used)) {
  }
  return {this, piece};
}

size_t MemoryBudget::available_bytes() const {
  const std::lock_guard lock(mutex_);
  return free_.largest();
}

std::span<std::byte> MemoryBudget::take(size_t bytes) {
  if (bytes == 0) return {};
  const std::lock_guard lock(mutex_);
  const std::optional<uint64_t> offset = free_.first_fit(bytes);
  if (!offset) return {};
  free_.take(*offset, bytes);
  return region_.subspan(*offset, bytes);
}

void MemoryBudget::give_back(std::span<std::byte> piece) {
  if (piece.empty()) return;
  const std::lock_guard lock(mutex_);
  free_.add(piece.data() - region_.data(), piece.size());
}

void MemoryBudget::release(std::span<std::byte> piece) {
  ASAN_POISON_MEMORY_REGION(piece.data(), piece.size());
  root_->used_bytes_ -= piece.size();
  give_back(piece);
}

Mapping::Mapping(size_t bytes) {
  constexpr size_t kHugePageBytes = 2 * kMiB;
  const size_t mapped_bytes = bytes + kHugePageBytes;
  void* start = mmap(nullptr, mapped_bytes, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (start == MAP_FAILED) {
    throw UsageError(fmt::format("cannot reserve {} of memory ({}); ask for less",
                                 format_size(bytes), std::generic_category().message(errno)));
  }
  mapped_ = {static_cast<std::byte*>(start), mapped_bytes};
  const auto address = reinterpret_cast<uintptr_t>(start);
  bytes_ = mapped_.subspan(round_up(address, kHugePageBytes) - address, bytes);
  madvise(bytes_.data(), bytes_.size(), MADV_HUGEPAGE);  // only a hint
}

Mapping::~Mapping() { munmap(mapped_.data(), mapped_.size()); }

void Mapping::prefault(size_t bytes) const {
  for (size_t offset = 0; offset < bytes; offset += kAlignment) {
    *static_cast<volatile std::byte*>(&bytes_[offset]) = std::byte{0};
  }
}

}  // namespace joinbench::io
