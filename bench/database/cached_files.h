// Which parts of a folder's files are in the page cache, and since when. That needs no root.
#pragma once

#include <sys/types.h>

#include <cstdint>
#include <filesystem>
#include <map>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "io/units.h"

namespace joinbench::bench {

// Writes out every file in the folder and below it, and drops it from the page cache.
void make_cold(const std::filesystem::path& folder);
// The same for a range of a file. No bytes mean all.
void drop_from_cache(int file, uint64_t offset, uint64_t bytes);
// Reads every file, which leaves as much of them in the cache as the kernel cares to keep.
void make_warm(const std::filesystem::path& folder);

// A part of a file with some of its pages in the cache.
struct CachedChunk {
  // The kernel drops only whole folios, and this is the largest that it reads into on x86.
  static constexpr uint64_t kBytes = 2 * io::kMiB;

  std::string path;
  uint64_t offset;
  uint64_t cached_bytes;
  uint64_t grown_at;  // the number of the last survey that found more of it than the one before
};

class CachedFiles {
 public:
  // Small files that exist by now are left out for good: catalogues, of which there are hundreds.
  explicit CachedFiles(const std::filesystem::path& folder);

  // Adds the files that these processes hold open and that have lost their names.
  void find_unlinked(std::span<const pid_t> processes);
  // The oldest first.
  std::vector<CachedChunk> survey();

 private:
  struct Chunk {
    uint64_t cached_bytes;
    uint64_t grown_at;
  };
  struct File {
    bool is_watched = true;
    std::map<uint64_t, Chunk> chunks = {};  // by offset
  };

  void find_named();
  bool update(const std::string& path, File& file) const;

  dev_t device_ = 0;
  bool has_cachestat_ = false;
  std::map<std::string, std::filesystem::file_time_type> folders_;  // as of their last listing
  std::map<std::string, File> files_;
  std::set<std::string> unlinked_;  // of those
  uint64_t surveys_ = 0;
};

}  // namespace joinbench::bench
