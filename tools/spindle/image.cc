#include "image.h"

#include <fcntl.h>
#include <sys/eventfd.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

namespace spindle {

namespace {

// Directly if the filesystem can do that for single sectors, which is what a loop device may send.
int open_image(const char* path) {
  alignas(4096) std::array<char, 512> sector{};
  const int direct = open(path, O_RDWR | O_CLOEXEC | O_DIRECT);
  if (direct >= 0 && pread(direct, sector.data(), sector.size(), sector.size()) >= 0) return direct;
  if (direct >= 0) close(direct);
  return open(path, O_RDWR | O_CLOEXEC);
}

}  // namespace

Image::Image(const char* path)
    : file_(open_image(path)), event_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
  if (file_ < 0 || event_ < 0 || syscall(SYS_io_setup, kMostInFlight, &context_) != 0) {
    throw std::system_error(errno, std::generic_category(), path);
  }
}

Image::~Image() {
  syscall(SYS_io_destroy, context_);  // waits for what is in flight
  close(event_);
  close(file_);
}

int64_t Image::size_bytes() const { return lseek(file_, 0, SEEK_END); }

std::unique_ptr<Image::Buffer> Image::take_buffer() {
  if (spare_.empty()) return std::make_unique_for_overwrite<Buffer>();
  std::unique_ptr<Buffer> buffer = std::move(spare_.back());
  spare_.pop_back();
  return buffer;
}

int Image::start(const Request& request, Buffer& buffer) const {
  iocb transfer{};
  transfer.aio_data = request.id;
  transfer.aio_lio_opcode =
      request.operation == Operation::kRead ? IOCB_CMD_PREAD : IOCB_CMD_PWRITE;
  transfer.aio_fildes = file_;
  transfer.aio_buf = reinterpret_cast<uintptr_t>(buffer.bytes.data());
  transfer.aio_nbytes = request.extent.bytes();
  transfer.aio_offset = request.extent.begin;
  transfer.aio_flags = IOCB_FLAG_RESFD;
  transfer.aio_resfd = event_;
  iocb* list = &transfer;
  return syscall(SYS_io_submit, context_, 1, &list) == 1 ? 0 : -errno;
}

std::vector<Image::Outcome> Image::collect() const {
  eventfd_t count = 0;
  if (eventfd_read(event_, &count) != 0) return {};
  std::vector<io_event> events(count);
  const long found = syscall(SYS_io_getevents, context_, count, count, events.data(), nullptr);
  std::vector<Outcome> outcomes;
  for (long i = 0; i < found; ++i) {
    outcomes.push_back({events[i].data, events[i].res});
  }
  return outcomes;
}

}  // namespace spindle
