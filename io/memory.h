// The hard memory budget. It is one mapped region that buffers are cut from, so it cannot be
// overrun, can be registered with a ring in one piece, and costs no page faults during a join.
#pragma once

#include <atomic>
#include <cstddef>
#include <mutex>
#include <span>

#include "io/free_list.h"

namespace joinbench::io {

class MemoryBudget;

// Owns a kAlignment-aligned piece of a budget, which must outlive it. Its contents are arbitrary.
class Buffer {
 public:
  Buffer() = default;
  Buffer(Buffer&& other) noexcept { *this = std::move(other); }
  Buffer& operator=(Buffer&& other) noexcept;
  ~Buffer();

  std::byte* data() const { return bytes_.data(); }
  size_t size() const { return bytes_.size(); }
  std::span<std::byte> bytes() const { return bytes_; }

  // The buffer as an array of a trivial type.
  template <typename T>
  std::span<T> as() const {
    return {reinterpret_cast<T*>(data()), size() / sizeof(T)};
  }

 private:
  friend class MemoryBudget;
  Buffer(MemoryBudget* owner, std::span<std::byte> bytes) : owner_(owner), bytes_(bytes) {}

  MemoryBudget* owner_ = nullptr;
  std::span<std::byte> bytes_;
};

// Thread-safe.
class MemoryBudget {
 public:
  // Hands out `region`, which must be aligned and outlive it.
  explicit MemoryBudget(std::span<std::byte> region);
  // A share of `parent`, rounded down. Only what is allocated from it counts as used.
  MemoryBudget(MemoryBudget& parent, size_t bytes);
  MemoryBudget(const MemoryBudget&) = delete;
  MemoryBudget& operator=(const MemoryBudget&) = delete;
  ~MemoryBudget();

  // Rounds up to kAlignment. Throws UsageError if that much is not available.
  Buffer allocate(size_t bytes);
  // As allocate, but returns an empty buffer instead.
  Buffer try_allocate(size_t bytes);

  // The largest free piece. Any allocations whose rounded sizes add up to this will succeed.
  size_t available_bytes() const;
  size_t capacity_bytes() const { return region_.size(); }

  // Of the whole budget, shares included.
  size_t used_bytes() const { return root_->used_bytes_; }
  size_t peak_bytes() const { return root_->peak_bytes_; }
  void reset_peak() { root_->peak_bytes_ = used_bytes(); }

 private:
  friend class Buffer;
  [[noreturn]] void refuse(size_t bytes) const;
  std::span<std::byte> take(size_t bytes);
  void give_back(std::span<std::byte> piece);
  void release(std::span<std::byte> piece);

  MemoryBudget* parent_ = nullptr;
  MemoryBudget* root_ = this;
  std::span<std::byte> region_;
  mutable std::mutex mutex_;
  FreeList free_;
  std::atomic<size_t> used_bytes_{0};
  std::atomic<size_t> peak_bytes_{0};
};

// Anonymous memory for a budget, on huge pages where the kernel offers them.
class Mapping {
 public:
  explicit Mapping(size_t bytes);
  Mapping(const Mapping&) = delete;
  Mapping& operator=(const Mapping&) = delete;
  ~Mapping();

  std::span<std::byte> bytes() const { return bytes_; }
  // Makes the first `bytes` resident now.
  void prefault(size_t bytes) const;

 private:
  std::span<std::byte> mapped_;
  std::span<std::byte> bytes_;
};

}  // namespace joinbench::io
