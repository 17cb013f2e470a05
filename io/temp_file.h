// One operating-system file: unlinked from birth, preallocated, and mapped to device addresses.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "io/folder.h"
#include "io/page_cache_file.h"

namespace joinbench::io {

class TempFile {
 public:
  // Throws IoError. `folder` must outlive the file.
  explicit TempFile(const Folder& folder, SpillIo way = SpillIo::kDirect);
  TempFile(const TempFile&) = delete;
  TempFile& operator=(const TempFile&) = delete;
  ~TempFile();

  int fd() const { return fd_; }
  // Unique in the process.
  uint32_t id() const { return id_; }
  const Folder& folder() const { return folder_; }
  uint64_t size_bytes() const { return size_bytes_; }
  // Null for direct I/O.
  PageCacheFile* page_cache() const { return page_cache_.get(); }

  // Allocates blocks ahead of the writes. Writing past the end of a file would go through kernel
  // worker threads and lose its queue depth.
  void grow(uint64_t bytes);

  // For a file in the page cache: as deleting it would, drops its pages without writing them.
  void clear();

  // Waits until the device has written out its cache. Throws IoError.
  void flush() const;

  // Where the byte at `offset` lies on the device. May be called while another thread grows.
  // Absent for a file in the page cache, since there the kernel makes the requests.
  std::optional<uint64_t> address_of(uint64_t offset) const;

 private:
  struct Mapped {
    uint64_t offset;
    uint64_t address;
    uint64_t bytes;
  };
  void map_addresses(uint64_t offset, uint64_t end);
  void add_mapped(const Mapped& piece);

  const Folder& folder_;
  int fd_;
  uint32_t id_;
  uint64_t size_bytes_ = 0;
  std::unique_ptr<PageCacheFile> page_cache_;
  // Every request looks its address up, and takes no lock to do so. So a full list is copied into
  // a longer one, and is kept for those who are still reading it.
  std::vector<std::vector<Mapped>> lists_;
  std::atomic<const Mapped*> mapped_{nullptr};
  std::atomic<size_t> mapped_count_{0};
};

}  // namespace joinbench::io
