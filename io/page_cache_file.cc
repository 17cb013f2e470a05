#include "io/page_cache_file.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/statvfs.h>
#include <sys/uio.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <csetjmp>
#include <csignal>
#include <cstring>

#include "io/error.h"
#include "io/units.h"

namespace joinbench::io {
namespace {

constexpr int kDontCache = 0x80;  // RWF_DONTCACHE, which the headers before Linux 6.14 lack
constexpr size_t kWindowBytes = 64 * kMiB;
// A fault also maps the pages around its own, but none beyond its page table's reach on x86.
constexpr size_t kFaultAroundBytes = 2 * kMiB;

thread_local sigjmp_buf* copy_in_progress = nullptr;
struct sigaction earlier_bus_action;

// It is the handler that puts the mask of signals back, so that no copy has to save it.
void on_bus_error(int signal, siginfo_t* /*fault*/, void* context) {
  if (copy_in_progress != nullptr) {
    pthread_sigmask(SIG_SETMASK, &static_cast<ucontext_t*>(context)->uc_sigmask, nullptr);
    siglongjmp(*copy_in_progress, 1);
  }
  sigaction(signal, &earlier_bus_action, nullptr);
  raise(signal);
}

// A mapping reports a full disk or a failed read only by SIGBUS. Returns false for that.
bool copy_or_fault(void* to, const void* from, size_t bytes) {
  [[maybe_unused]] static const int installed = [] {
    struct sigaction action {};
    action.sa_sigaction = on_bus_error;
    action.sa_flags = SA_SIGINFO;
    return sigaction(SIGBUS, &action, &earlier_bus_action);
  }();
  sigjmp_buf landing;
  if (sigsetjmp(landing, 0) != 0) {
    copy_in_progress = nullptr;
    return false;
  }
  copy_in_progress = &landing;
  std::atomic_signal_fence(std::memory_order_seq_cst);
  std::memcpy(to, from, bytes);
  std::atomic_signal_fence(std::memory_order_seq_cst);
  copy_in_progress = nullptr;
  return true;
}

bool is_full(int fd) {
  struct statvfs filesystem {};
  return fstatvfs(fd, &filesystem) == 0 && filesystem.f_blocks > 0 &&
         filesystem.f_bavail * filesystem.f_frsize < kFaultAroundBytes;
}

// A page that the kernel failed to write is forgotten, and would read as what the disk held before.
// Waiting for a range that has no pages costs nothing, and reports such a failure.
int failure_of_writeback(int fd) {
  constexpr off_t kBeyondTheEnd = off_t{1} << 62;
  if (sync_file_range(fd, kBeyondTheEnd, 1, SYNC_FILE_RANGE_WAIT_BEFORE) == 0) return 0;
  return errno == EIO || errno == ENOSPC || errno == EDQUOT ? errno : 0;
}

}  // namespace

std::optional<std::string> why_unavailable(SpillIo way, const Folder& folder) {
  if (way != SpillIo::kUncached) return std::nullopt;
  const int fd = folder.open_unlinked();
  if (fd < 0) return std::nullopt;  // the first real file names that cause
  fcntl(fd, F_SETFL, 0);
  char byte = 0;
  const iovec part{&byte, 1};
  const bool refused =
      pwritev2(fd, &part, 1, 0, kDontCache) < 0 && (errno == EOPNOTSUPP || errno == ENOSYS);
  close(fd);
  if (!refused) return std::nullopt;
  return "spill_io: uncached needs RWF_DONTCACHE, which this filesystem or kernel lacks; it came "
         "with Linux 6.14";
}

PageCacheFile::PageCacheFile(int fd, SpillIo way) : fd_(fd), way_(way) {
  JB_CHECK(fcntl(fd, F_SETFL, 0) == 0);
  // Runs and partitions are read in order, and once.
  posix_fadvise(fd, 0, 0, POSIX_FADV_SEQUENTIAL);
  posix_fadvise(fd, 0, 0, POSIX_FADV_NOREUSE);
}

PageCacheFile::~PageCacheFile() {
  for (std::byte* mapped : windows_) {
    if (mapped != nullptr) munmap(mapped, kWindowBytes);
  }
}

int PageCacheFile::request_flags() const { return way_ == SpillIo::kUncached ? kDontCache : 0; }

std::optional<int32_t> PageCacheFile::transfer(const Request& request) {
  int code = request.op == Op::kRead ? failure_of_writeback(fd_) : 0;
  if (code == 0 && request.op == Op::kRead && way_ != SpillIo::kMmap) return std::nullopt;
  if (code == 0) code = way_ == SpillIo::kMmap ? copy_mapped(request) : write(request);
  return code == 0 ? static_cast<int32_t>(request.bytes) : -code;
}

// This and copy_mapped return an errno, or 0.
int PageCacheFile::write(const Request& request) const {
  for (size_t done = 0; done < request.bytes;) {
    const iovec rest{request.data + done, request.bytes - done};
    const ssize_t bytes =
        pwritev2(fd_, &rest, 1, static_cast<off_t>(request.offset + done), request.flags);
    if (bytes > 0) {
      done += bytes;
    } else if (bytes == 0 || errno != EINTR) {
      return bytes == 0 ? EIO : errno;
    }
  }
  return 0;
}

int PageCacheFile::copy_mapped(const Request& request) {
  const bool read = request.op == Op::kRead;
  if (read) {
    // This request in one piece, and the next.
    posix_fadvise(fd_, static_cast<off_t>(request.offset), off_t{2} * request.bytes,
                  POSIX_FADV_WILLNEED);
  }
  for (size_t done = 0; done < request.bytes;) {
    std::byte* mapped = window((request.offset + done) / kWindowBytes);
    if (mapped == nullptr) return errno;
    const size_t start = (request.offset + done) % kWindowBytes;
    const size_t bytes = std::min(request.bytes - done, kWindowBytes - start);
    const bool copied = read ? copy_or_fault(request.data + done, mapped + start, bytes)
                             : copy_or_fault(mapped + start, request.data + done, bytes);
    if (!copied) return !read && is_full(fd_) ? ENOSPC : EIO;
    // The pages stay in the cache. Left mapped, they would count as the join's own memory, and
    // could not be dropped from the cache.
    const size_t first = round_down(start, kFaultAroundBytes);
    madvise(mapped + first, round_up(start + bytes, kFaultAroundBytes) - first, MADV_DONTNEED);
    done += bytes;
  }
  return 0;
}

// Null on failure, with errno set. A window may reach beyond the end of the file.
std::byte* PageCacheFile::window(size_t number) {
  const std::lock_guard lock(mutex_);
  if (windows_.size() <= number) windows_.resize(number + 1);
  if (windows_[number] == nullptr) {
    void* mapped = mmap(nullptr, kWindowBytes, PROT_READ | PROT_WRITE, MAP_SHARED, fd_,
                        static_cast<off_t>(number * kWindowBytes));
    if (mapped == MAP_FAILED) return nullptr;
    madvise(mapped, kWindowBytes, MADV_SEQUENTIAL);
    windows_[number] = static_cast<std::byte*>(mapped);
  }
  return windows_[number];
}

}  // namespace joinbench::io
