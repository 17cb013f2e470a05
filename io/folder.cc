#include "io/folder.h"

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>

#include <fmt/format.h>

#include "io/error.h"
#include "io/temp_file.h"
#include "io/units.h"

namespace joinbench::io {
namespace {

struct stat require_directory(const std::string& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) {
    if (errno == ENOENT) {
      throw UsageError(fmt::format("the folder '{}' does not exist; create it first", path));
    }
    throw UsageError(fmt::format("cannot use the folder '{}': {}", path,
                                 std::generic_category().message(errno)));
  }
  if (S_ISBLK(status.st_mode) || S_ISCHR(status.st_mode)) {
    throw UsageError(fmt::format(
        "'{}' is a device node, and joinbench writes only temporary files; mount the device and "
        "give a folder on it",
        path));
  }
  if (!S_ISDIR(status.st_mode)) throw UsageError(fmt::format("'{}' is not a folder", path));
  return status;
}

// A missing answer means unknown, and 4096 suits every common device.
bool accepts_our_alignment([[maybe_unused]] int fd) {
#ifdef STATX_DIOALIGN
  struct statx status {};
  if (statx(fd, "", AT_EMPTY_PATH, STATX_DIOALIGN, &status) == 0 &&
      (status.stx_mask & STATX_DIOALIGN) != 0) {
    return status.stx_dio_offset_align != 0 && status.stx_dio_offset_align <= kAlignment &&
           status.stx_dio_mem_align <= kAlignment;
  }
#endif
  return true;
}

}  // namespace

Folder::Folder(std::filesystem::path path) : path_(std::move(path)) {
  device_number_ = require_directory(path_).st_dev;
  struct statfs filesystem {};
  statfs(path_.c_str(), &filesystem);
  const auto type = static_cast<uint32_t>(filesystem.f_type);
  in_memory_ = type == TMPFS_MAGIC || type == RAMFS_MAGIC;
  // btrfs answers FIEMAP with addresses of its own, and moves data when it is overwritten.
  physical_addresses_ = type != BTRFS_SUPER_MAGIC;
  try {
    try_a_file();
  } catch (const IoError& error) {
    throw UsageError(fmt::format("{}; give a folder that you can write to", error.what()));
  }
}

void Folder::try_a_file() {
  direct_ = false;
  TempFile file(*this);
  direct_ = fcntl(file.fd(), F_SETFL, O_DIRECT) == 0 && accepts_our_alignment(file.fd());
  file.grow(kAlignment);
  physical_addresses_ = file.address_of(0).has_value();
}

uint64_t Folder::free_bytes() const {
  struct statvfs status {};
  if (statvfs(path_.c_str(), &status) != 0) {
    throw IoError(fmt::format("cannot read the free space of '{}'", path_.string()), errno);
  }
  return static_cast<uint64_t>(status.f_bavail) * status.f_frsize;
}

void Folder::require_space(uint64_t bytes, std::string_view purpose) const {
  const uint64_t free = free_bytes();
  if (free >= bytes) return;
  throw UsageError(fmt::format(
      "too little space in '{}': {} needs {} and {} is free; free some or give another folder",
      path_.string(), purpose, format_size(bytes), format_size(free)));
}

int Folder::open_unlinked() const {
  int fd = open(path_.c_str(), O_TMPFILE | O_RDWR | O_EXCL | O_CLOEXEC, 0600);
  if (fd < 0) {
    // Without O_TMPFILE the file has a name for a moment, while it is still empty.
    std::string name = path_ / ".joinbench-XXXXXX";
    fd = mkostemp(name.data(), O_CLOEXEC);
    if (fd < 0) return -errno;
    unlink(name.c_str());
  }
  if (direct_ && fcntl(fd, F_SETFL, O_DIRECT) != 0) {
    const int code = errno;
    close(fd);
    return -code;
  }
  return fd;
}

}  // namespace joinbench::io
