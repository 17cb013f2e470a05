// The files that some processes work on, named or unlinked: how much temporary space they take, and
// which parts of them are in the page cache, and since when. That needs no root.
#pragma once

#include <sys/types.h>

#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "io/units.h"

namespace joinbench::bench {

// Writes a range of a file to its device, and waits for that. No bytes mean all.
void write_out(int file, uint64_t offset, uint64_t bytes);
// Writes out every file in the folder and below it, and drops it from the page cache.
void make_cold(const std::filesystem::path& folder);
// The same for a range of a file.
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
  uint64_t grown_at;  // the number of the last refresh that found more of it than the one before
};

class WatchedFiles {
 public:
  using Processes = std::function<std::vector<pid_t>()>;
  enum class Scope { kUnlinked, kNamedAndUnlinked };

  // Unlinked files are those that the processes hold open on the folder's filesystem, and named
  // ones those in the folder and below it. Small named files that exist by now are left out for
  // good: catalogues, of which there are hundreds.
  WatchedFiles(const std::filesystem::path& folder, Scope scope, Processes processes);

  // Looks for new files, and measures them.
  void refresh();
  // A refresh looks for unlinked files only now and then. This does at once.
  void find_unlinked();
  // Of the files at the last refresh. The oldest first.
  std::vector<CachedChunk> survey();

  // The most that a refresh found allocated to unlinked files and to those made since the start.
  uint64_t temp_peak_bytes() const { return temp_peak_bytes_; }
  bool is_overlay() const { return is_overlay_; }

 private:
  struct Chunk {
    uint64_t cached_bytes;
    uint64_t grown_at;
  };
  struct File {
    bool is_new = true;
    bool is_watched = true;
    std::map<uint64_t, Chunk> chunks = {};  // by offset
  };

  void find_named();
  bool update(const std::string& path, File& file) const;

  Processes processes_;
  dev_t device_ = 0;
  bool is_overlay_ = false;
  bool has_cachestat_ = false;
  std::map<std::string, std::filesystem::file_time_type> folders_;  // as of their last listing
  std::map<std::string, File> files_;
  std::set<std::string> unlinked_;  // of those
  uint64_t refreshes_ = 0;
  uint64_t temp_peak_bytes_ = 0;
};

}  // namespace joinbench::bench
