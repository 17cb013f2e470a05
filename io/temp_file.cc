#include "io/temp_file.h"

#include <fcntl.h>
#include <linux/fiemap.h>
#include <linux/fs.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <span>

#include <fmt/format.h>

#include "io/error.h"
#include "io/units.h"

namespace joinbench::io {
namespace {

constexpr uint32_t kFlagsThatVoidAddresses = FIEMAP_EXTENT_UNKNOWN | FIEMAP_EXTENT_DELALLOC |
                                             FIEMAP_EXTENT_ENCODED | FIEMAP_EXTENT_NOT_ALIGNED;

std::atomic<uint32_t> next_id{0};

}  // namespace

TempFile::TempFile(const Folder& folder, SpillIo way)
    : folder_(folder), fd_(folder.open_unlinked()), id_(next_id++) {
  if (fd_ < 0) {
    throw IoError(fmt::format("cannot create a temporary file in '{}'", folder.path().string()),
                  -fd_);
  }
  if (way != SpillIo::kDirect) page_cache_ = std::make_unique<PageCacheFile>(fd_, way);
}

TempFile::~TempFile() { close(fd_); }

void TempFile::grow(uint64_t bytes) {
  if (bytes == 0) return;
  auto result = TEMP_FAILURE_RETRY(
      fallocate(fd_, 0, static_cast<off_t>(size_bytes_), static_cast<off_t>(bytes)));
  if (result != 0 && (errno == EOPNOTSUPP || errno == ENOSYS || errno == EPERM)) {
    result = ftruncate(fd_, static_cast<off_t>(size_bytes_ + bytes));
  }
  if (result != 0) {
    const int code = errno;
    throw IoError(fmt::format("cannot allocate {} at offset {} of a temporary file in '{}'",
                              format_size(bytes), size_bytes_, folder_.path().string()),
                  code);
  }
  if (folder_.physical_addresses() && !page_cache_) map_addresses(size_bytes_, size_bytes_ + bytes);
  size_bytes_ += bytes;
}

// If this fails, the file is merely longer than it needs to be.
void TempFile::clear() {
  [[maybe_unused]] const int result = ftruncate(fd_, 0);
  size_bytes_ = 0;
}

void TempFile::map_addresses(uint64_t offset, uint64_t end) {
  constexpr size_t kExtents = 64;
  alignas(fiemap) std::array<std::byte, sizeof(fiemap) + kExtents * sizeof(fiemap_extent)> storage;
  auto* map = reinterpret_cast<fiemap*>(storage.data());
  while (offset < end) {
    storage.fill(std::byte{0});
    map->fm_start = offset;
    map->fm_length = end - offset;
    map->fm_extent_count = kExtents;
    if (ioctl(fd_, FS_IOC_FIEMAP, map) != 0 || map->fm_mapped_extents == 0) return;

    for (size_t i = 0; i < map->fm_mapped_extents; ++i) {
      const fiemap_extent& extent = map->fm_extents[i];
      const uint64_t start = std::max<uint64_t>(offset, extent.fe_logical);
      offset = std::min<uint64_t>(end, extent.fe_logical + extent.fe_length);
      if ((extent.fe_flags & kFlagsThatVoidAddresses) != 0) continue;
      add_mapped({start, extent.fe_physical + start - extent.fe_logical, offset - start});
    }
  }
}

void TempFile::add_mapped(const Mapped& piece) {
  const size_t count = mapped_count_;
  if (lists_.empty() || lists_.back().size() == count) {
    std::vector<Mapped>& longer = lists_.emplace_back(2 * count + 1);
    std::copy_n(mapped_.load(), count, longer.begin());
    mapped_ = longer.data();
  }
  lists_.back()[count] = piece;
  mapped_count_ = count + 1;
}

void TempFile::flush() const {
  if (fdatasync(fd_) == 0) return;
  const int code = errno;
  if (code == EINVAL) return;  // this filesystem has nothing to flush
  throw IoError(fmt::format("cannot flush a temporary file in '{}'", folder_.path().string()),
                code);
}

std::optional<uint64_t> TempFile::address_of(uint64_t offset) const {
  // The count is read first, so that the list is at least that long.
  const size_t count = mapped_count_;
  const std::span<const Mapped> mapped(mapped_.load(), count);
  const auto found = std::partition_point(mapped.begin(), mapped.end(), [&](const Mapped& piece) {
    return piece.offset + piece.bytes <= offset;
  });
  if (found == mapped.end() || found->offset > offset) return std::nullopt;
  return found->address + offset - found->offset;
}

}  // namespace joinbench::io
