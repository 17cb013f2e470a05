#include "io/uring_engine.h"

#include <poll.h>

#include <algorithm>
#include <cerrno>

#include <liburing.h>

#include "io/error.h"
#include "io/units.h"

// Kernel 5.19's flags, which the headers of older distributions lack.
#ifndef IORING_SETUP_COOP_TASKRUN
#define IORING_SETUP_COOP_TASKRUN 0
#define IORING_SETUP_TASKRUN_FLAG 0
#endif

namespace joinbench::io {
namespace {

// Completions wait for their submitter's next call instead of interrupting the join. On a shared
// ring, a thread would then wait for as long as the submitter computes.
constexpr unsigned kCooperativeFlags = IORING_SETUP_COOP_TASKRUN | IORING_SETUP_TASKRUN_FLAG;
// The kernel's limit for one buffer. More buffers would not pay: each ring pins its own, at up to
// 4 MiB of the kernel's memory for each GiB, and requests outside them work as well.
constexpr size_t kMaxRegisteredBytes = kGiB;

// Linux 5.1 to 5.5 open a ring, and then answer every plain read and write with EINVAL. Those
// requests came together with this feature, and with the call that lists what a ring can do.
bool can_read_and_write(io_uring& ring) {
  if ((ring.features & IORING_FEAT_RW_CUR_POS) == 0) return false;
  io_uring_probe empty_list{};
  return io_uring_register_probe(&ring, &empty_list, 0) != -EINVAL;
}

// A seccomp profile may allow a ring to be made, and not to be used. Returns a negated errno.
int try_a_request(io_uring& ring) {
  io_uring_prep_nop(io_uring_get_sqe(&ring));
  if (const int result = io_uring_submit(&ring); result < 0) return result;
  io_uring_cqe* completion = nullptr;
  const int result = io_uring_wait_cqe(&ring, &completion);
  if (result == 0) io_uring_cqe_seen(&ring, completion);
  return result;
}

class UringEngine final : public Engine {
 public:
  UringEngine(size_t depth, RingUsers users) {
    const unsigned flags = users == RingUsers::kOneThread ? kCooperativeFlags : 0;
    int result = io_uring_queue_init(depth, &ring_, flags);
    cooperative_ = result == 0 && flags != 0;
    if (result == -EINVAL) result = io_uring_queue_init(depth, &ring_, 0);
    if (result < 0) throw IoError("io_uring_setup", -result);

    const bool recent = can_read_and_write(ring_);
    result = recent ? try_a_request(ring_) : -EOPNOTSUPP;
    if (result == 0) return;
    io_uring_queue_exit(&ring_);
    throw IoError(recent ? "io_uring_enter" : "io_uring reads and writes need Linux 5.6", -result);
  }

  UringEngine(const UringEngine&) = delete;
  UringEngine& operator=(const UringEngine&) = delete;
  ~UringEngine() override {
    // Closing a ring unpins its buffers only later, and the next ring needs the allowance now.
    if (!registered_.empty()) io_uring_unregister_buffers(&ring_);
    io_uring_queue_exit(&ring_);
  }

  // This fails where RLIMIT_MEMLOCK is low, and then we carry on without.
  void register_buffers(std::span<std::byte> buffers) override {
    const iovec front{buffers.data(), std::min(buffers.size(), kMaxRegisteredBytes)};
    if (buffers.empty() || io_uring_register_buffers(&ring_, &front, 1) != 0) return;
    registered_ = buffers.first(front.iov_len);
    registered_all_ = registered_.size() == buffers.size();
  }

  void submit(std::span<const Request> requests) override {
    for (const Request& request : requests) {
      io_uring_sqe* entry = io_uring_get_sqe(&ring_);
      JB_CHECK(entry != nullptr);
      prepare(entry, request);
    }
    check(io_uring_submit(&ring_));
  }

  size_t reap(std::span<Completion> completions, bool wait) override {
    size_t count = collect(completions);
    // This also submits whatever an earlier call could not.
    if (count == 0 && (wait || io_uring_sq_ready(&ring_) > 0)) {
      check(io_uring_submit_and_wait(&ring_, wait ? 1 : 0));
      count = collect(completions);
    }
    return count;
  }

  void await() const override {
    constexpr int kMostMilliseconds = 20;
    pollfd readable{ring_.ring_fd, POLLIN, 0};
    poll(&readable, 1, kMostMilliseconds);
  }

  EngineInfo info() const override {
    EngineInfo info{"io_uring"};
    if (cooperative_) info.ring_flags = {"COOP_TASKRUN", "TASKRUN_FLAG"};
    info.registered_buffers = registered_all_;
    info.registered_io_bytes = registered_io_bytes_;
    return info;
  }

 private:
  static void check(int result) {
    if (result >= 0 || result == -EINTR || result == -EAGAIN || result == -EBUSY) return;
    throw IoError("io_uring_enter", -result);
  }

  void prepare(io_uring_sqe* entry, const Request& request) {
    const auto& [op, fd, offset, data, bytes, tag, flags] = request;
    const bool fixed = !registered_.empty() && data >= registered_.data() &&
                       data + bytes <= registered_.data() + registered_.size();
    if (fixed) registered_io_bytes_ += bytes;
    if (op == Op::kRead && fixed) {
      io_uring_prep_read_fixed(entry, fd, data, bytes, offset, 0);
    } else if (op == Op::kRead) {
      io_uring_prep_read(entry, fd, data, bytes, offset);
    } else if (fixed) {
      io_uring_prep_write_fixed(entry, fd, data, bytes, offset, 0);
    } else {
      io_uring_prep_write(entry, fd, data, bytes, offset);
    }
    entry->rw_flags = flags;
    entry->user_data = tag;
  }

  size_t collect(std::span<Completion> completions) {
    size_t count = 0;
    io_uring_cqe* entry = nullptr;
    while (count < completions.size() && io_uring_peek_cqe(&ring_, &entry) == 0) {
      completions[count++] = {static_cast<uint32_t>(entry->user_data), entry->res};
      io_uring_cqe_seen(&ring_, entry);
    }
    return count;
  }

  io_uring ring_{};
  bool cooperative_ = false;
  std::span<std::byte> registered_;
  bool registered_all_ = false;
  uint64_t registered_io_bytes_ = 0;
};

}  // namespace

std::unique_ptr<Engine> make_uring_engine(size_t depth, RingUsers users) {
  return std::make_unique<UringEngine>(depth, users);
}

}  // namespace joinbench::io
