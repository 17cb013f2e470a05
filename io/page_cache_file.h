// The ways to spill through the page cache, as a careful engine would use each.
//
// Writes are copied into the cache by the thread that makes them. Through a ring, most filesystems
// would hand each to a worker thread. Buffered reads do go to the engine, so that they are
// prefetched. A mapping has no such thing, so there the kernel is told what will be read next.
#pragma once

#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "io/engine.h"
#include "io/folder.h"

namespace joinbench::io {

enum class SpillIo {
  kDirect,    // past the page cache
  kBuffered,  // through it
  kMmap,      // through a shared mapping
  kUncached,  // through it with RWF_DONTCACHE, which drops a page once it is written or read
};

// Absent if the folder's filesystem and the kernel offer it.
std::optional<std::string> why_unavailable(SpillIo way, const Folder& folder);

// Thread-safe. The descriptor must outlive it.
class PageCacheFile {
 public:
  // Takes O_DIRECT off the descriptor.
  PageCacheFile(int fd, SpillIo way);
  PageCacheFile(const PageCacheFile&) = delete;
  PageCacheFile& operator=(const PageCacheFile&) = delete;
  ~PageCacheFile();

  // For Request::flags.
  int request_flags() const;
  // Carries the request out, and returns its Completion::result. Absent if it is for the engine.
  std::optional<int32_t> transfer(const Request& request);

 private:
  int write(const Request& request) const;
  int copy_mapped(const Request& request);
  std::byte* window(size_t number);

  const int fd_;
  const SpillIo way_;
  std::mutex mutex_;
  std::vector<std::byte*> windows_;  // successive parts of the file; null until they are used
};

}  // namespace joinbench::io
