#include "bench/database/watched_files.h"

#include <linux/fiemap.h>
#include <linux/fs.h>
#include <linux/magic.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/syscall.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>

#include <fmt/format.h>

#include "bench/database/descriptor.h"
#include "io/clock.h"

namespace joinbench::bench {
namespace {

namespace fs = std::filesystem;

constexpr uint64_t kLargestCatalogueBytes = io::kMiB;
constexpr uint64_t kRefreshesForEachSearch = 8;  // for unlinked files

using BytesByOffset = std::map<uint64_t, uint64_t>;

// A folder may change or vanish while it is listed.
void for_each_entry(const fs::path& folder,
                    const std::function<void(const fs::directory_entry&)>& visit) {
  std::error_code error;
  for (fs::directory_iterator entry(folder, error), end; entry != end; entry.increment(error)) {
    visit(*entry);
  }
}

fs::file_type type_of(const fs::directory_entry& entry) {
  std::error_code error;
  if (entry.is_symlink(error)) return fs::file_type::symlink;
  if (entry.is_directory(error)) return fs::file_type::directory;
  return entry.is_regular_file(error) ? fs::file_type::regular : fs::file_type::unknown;
}

void for_each_file(const fs::path& folder, const std::function<void(int file)>& visit) {
  for_each_entry(folder, [&](const fs::directory_entry& entry) {
    if (type_of(entry) == fs::file_type::directory) for_each_file(entry.path(), visit);
    if (type_of(entry) != fs::file_type::regular) return;
    visit(Descriptor(open(entry.path().c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC)).number());
  });
}

uint64_t memory_page_bytes() { return sysconf(_SC_PAGESIZE); }

// By cachestat, of Linux 6.5, whose cost goes with the cached pages and not with the range. Zero
// where there is no such call.
uint64_t cached_in(int file, uint64_t offset, uint64_t bytes) {
  constexpr long kCachestat = 451;  // on every architecture; older headers lack it
  const std::array<uint64_t, 2> range = {offset, bytes};
  std::array<uint64_t, 5> pages{};  // the first counts those that are cached
  syscall(kCachestat, file, range.data(), pages.data(), 0);
  return pages[0] * memory_page_bytes();
}

void count_by_halving(int file, uint64_t first_chunk, uint64_t chunks, BytesByOffset& found) {
  const uint64_t offset = first_chunk * CachedChunk::kBytes;
  const uint64_t bytes = chunks == 0 ? 0 : cached_in(file, offset, chunks * CachedChunk::kBytes);
  if (bytes == 0) return;
  if (chunks == 1) {
    found[offset] = bytes;
    return;
  }
  count_by_halving(file, first_chunk, chunks / 2, found);
  count_by_halving(file, first_chunk + chunks / 2, chunks - chunks / 2, found);
}

void count_by_mapping(int file, uint64_t file_bytes, BytesByOffset& found) {
  void* mapping = mmap(nullptr, file_bytes, PROT_NONE, MAP_SHARED, file, 0);
  if (mapping == MAP_FAILED) return;
  std::vector<unsigned char> pages;
  for (uint64_t offset = 0; offset < file_bytes; offset += CachedChunk::kBytes) {
    const uint64_t bytes = std::min(CachedChunk::kBytes, file_bytes - offset);
    pages.assign(io::divide_up(bytes, memory_page_bytes()), 0);
    mincore(static_cast<char*>(mapping) + offset, bytes, pages.data());
    const auto cached = std::ranges::count_if(pages, [](unsigned char page) { return page & 1U; });
    if (cached > 0) found[offset] = cached * memory_page_bytes();
  }
  munmap(mapping, file_bytes);
}

bool is_on_overlay(int file) {
  struct statfs filesystem {};
  return fstatfs(file, &filesystem) == 0 && filesystem.f_type == OVERLAYFS_SUPER_MAGIC;
}

}  // namespace

// An overlay ignores sync_file_range. It passes on a request for the file's extents, which can
// write the whole file first, and unlike fdatasync neither commits the journal nor flushes the
// device.
void write_out(int file, uint64_t offset, uint64_t bytes) {
  if (is_on_overlay(file)) {
    fiemap request{.fm_length = 1, .fm_flags = FIEMAP_FLAG_SYNC};
    if (ioctl(file, FS_IOC_FIEMAP, &request) != 0) fdatasync(file);
    return;
  }
  sync_file_range(file, static_cast<off_t>(offset), static_cast<off_t>(bytes),
                  SYNC_FILE_RANGE_WAIT_BEFORE | SYNC_FILE_RANGE_WRITE | SYNC_FILE_RANGE_WAIT_AFTER);
}

void make_cold(const fs::path& folder) {
  // A new database has a thousand small files, which a busy disk would take long to write in turn.
  for_each_file(folder, [](int file) { sync_file_range(file, 0, 0, SYNC_FILE_RANGE_WRITE); });
  for_each_file(folder, [](int file) { drop_from_cache(file, 0, 0); });
}

void make_warm(const fs::path& folder) {
  std::vector<char> buffer(256 * io::kKiB);
  for_each_file(folder, [&](int file) {
    while (read(file, buffer.data(), buffer.size()) > 0) {
      io::check_stop();
    }
  });
}

void drop_from_cache(int file, uint64_t offset, uint64_t bytes) {
  write_out(file, offset, bytes);
  posix_fadvise(file, static_cast<off_t>(offset), static_cast<off_t>(bytes), POSIX_FADV_DONTNEED);
}

// A file of our own tells what theirs will be like. On an overlay cachestat exists and sees
// nothing, and a file's device may not be its folder's.
WatchedFiles::WatchedFiles(const fs::path& folder, Scope scope, Processes processes)
    : processes_(std::move(processes)) {
  std::string name = folder / "joinbench.XXXXXX";
  const Descriptor sample(mkostemp(name.data(), O_CLOEXEC));
  if (!sample.is_open()) throw io::IoError("cannot make a file to watch the page cache by", errno);
  unlink(name.c_str());
  struct stat status {};
  fstat(sample.number(), &status);
  device_ = status.st_dev;
  is_overlay_ = is_on_overlay(sample.number());
  has_cachestat_ = write(sample.number(), "x", 1) == 1 && cached_in(sample.number(), 0, 1) > 0;

  if (scope == Scope::kNamedAndUnlinked) folders_.try_emplace(folder);
  find_named();
  for (auto& [path, file] : files_) {
    std::error_code error;
    file.is_new = false;
    file.is_watched = fs::file_size(path, error) > kLargestCatalogueBytes;
  }
}

// A folder is listed again only if it has changed. Its time is coarse, so one that is very recent
// may hide a further change.
void WatchedFiles::find_named() {
  constexpr std::chrono::milliseconds kClockStep(20);
  // A folder sorts after its parent, so the loop comes to those that it adds.
  for (auto folder = folders_.begin(); folder != folders_.end();) {
    std::error_code error;
    const fs::file_time_type changed = fs::last_write_time(folder->first, error);
    if (!error && changed != folder->second) {
      if (fs::file_time_type::clock::now() - changed > kClockStep) folder->second = changed;
      for_each_entry(folder->first, [&](const fs::directory_entry& entry) {
        if (type_of(entry) == fs::file_type::directory) folders_.try_emplace(entry.path());
        if (type_of(entry) == fs::file_type::regular) files_.try_emplace(entry.path());
      });
    }
    folder = error ? folders_.erase(folder) : std::next(folder);
  }
}

void WatchedFiles::find_unlinked() {
  std::set<ino_t> seen;
  std::set<std::string> paths;
  for (const pid_t process : processes_()) {
    for_each_entry(fmt::format("/proc/{}/fd", process), [&](const fs::directory_entry& entry) {
      struct stat status {};
      if (stat(entry.path().c_str(), &status) == 0 && S_ISREG(status.st_mode) &&
          status.st_nlink == 0 && status.st_dev == device_ && seen.insert(status.st_ino).second) {
        paths.insert(entry.path());
        files_.try_emplace(entry.path());
      }
    });
  }
  // A descriptor's number may have passed to another file.
  for (const std::string& path : std::exchange(unlinked_, paths)) {
    if (!paths.contains(path)) files_.erase(path);
  }
}

void WatchedFiles::refresh() {
  constexpr uint64_t kBlockBytes = 512;  // of st_blocks
  find_named();
  if (refreshes_++ % kRefreshesForEachSearch == 0) find_unlinked();
  uint64_t temp_bytes = 0;
  for (auto entry = files_.begin(); entry != files_.end();) {
    struct stat status {};
    const bool is_gone = entry->second.is_new && stat(entry->first.c_str(), &status) != 0;
    // A descriptor's number may have passed to a file that has a name.
    if (status.st_nlink == 0 || !unlinked_.contains(entry->first)) {
      temp_bytes += status.st_blocks * kBlockBytes;
    }
    entry = is_gone ? files_.erase(entry) : std::next(entry);
  }
  temp_peak_bytes_ = std::max(temp_peak_bytes_, temp_bytes);
}

std::vector<CachedChunk> WatchedFiles::survey() {
  std::vector<CachedChunk> found;
  for (auto entry = files_.begin(); entry != files_.end();) {
    auto& [path, file] = *entry;
    if (file.is_watched && !update(path, file)) {
      entry = files_.erase(entry);
      continue;
    }
    for (const auto& [offset, chunk] : file.chunks) {
      found.push_back({path, offset, chunk.cached_bytes, chunk.grown_at});
    }
    ++entry;
  }
  std::ranges::stable_sort(found, {}, &CachedChunk::grown_at);
  return found;
}

// Returns false if the file is gone. It is not kept open, lest deleting it fall to us.
bool WatchedFiles::update(const std::string& path, File& file) const {
  const Descriptor opened(open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
  struct stat status {};
  if (fstat(opened.number(), &status) != 0) return false;
  BytesByOffset cached;
  if (has_cachestat_) {
    count_by_halving(opened.number(), 0, io::divide_up(status.st_size, CachedChunk::kBytes),
                     cached);
  } else {
    count_by_mapping(opened.number(), status.st_size, cached);
  }
  std::map<uint64_t, Chunk> chunks;
  for (const auto& [offset, bytes] : cached) {
    const auto old = file.chunks.find(offset);
    const bool has_grown = old == file.chunks.end() || bytes > old->second.cached_bytes;
    chunks[offset] = {bytes, has_grown ? refreshes_ : old->second.grown_at};
  }
  file.chunks = std::move(chunks);
  return true;
}

}  // namespace joinbench::bench
