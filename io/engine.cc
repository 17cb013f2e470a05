// The pread/pwrite engine, and the choice between it and io_uring.
#include "io/engine.h"

#include <sys/uio.h>
#include <unistd.h>

#include <cerrno>
#include <deque>

#include "io/error.h"
#include "io/uring_engine.h"

namespace joinbench::io {
namespace {

class SyncEngine final : public Engine {
 public:
  explicit SyncEngine(std::string fallback_reason) : fallback_reason_(std::move(fallback_reason)) {}

  void submit(std::span<const Request> requests) override {
    for (const auto& [op, fd, offset, data, bytes, tag, flags] : requests) {
      const auto position = static_cast<off_t>(offset);
      const iovec buffer{data, bytes};
      const ssize_t result =
          flags != 0 ? (op == Op::kRead ? preadv2 : pwritev2)(fd, &buffer, 1, position, flags)
          : op == Op::kRead ? pread(fd, data, bytes, position)
                            : pwrite(fd, data, bytes, position);
      finished_.push_back({tag, static_cast<int32_t>(result < 0 ? -errno : result)});
    }
  }

  size_t reap(std::span<Completion> completions, bool /*wait*/) override {
    size_t count = 0;
    for (; count < completions.size() && !finished_.empty(); finished_.pop_front()) {
      completions[count++] = finished_.front();
    }
    return count;
  }

  EngineInfo info() const override { return {.name = "sync", .fallback_reason = fallback_reason_}; }
  bool blocks_in_submit() const override { return true; }

 private:
  std::string fallback_reason_;
  std::deque<Completion> finished_;
};

std::string explain(const IoError& error) {
  const std::string text = error.what();
  switch (error.code()) {
    case EPERM:
      return text + " (a seccomp profile such as Docker's default, or kernel.io_uring_disabled)";
    case ENOSYS:
      return text + " (the kernel was built without io_uring, or a seccomp profile hides it)";
    case ENOMEM:
      return text + " (the ring counts against ulimit -l)";
    case EMFILE:
      return text + " (each thread's ring counts against ulimit -n)";
    default:
      return error.what();
  }
}

}  // namespace

std::unique_ptr<Engine> make_engine(EngineKind kind, size_t depth, RingUsers users) {
  if (kind == EngineKind::kSync) return std::make_unique<SyncEngine>("");
  try {
    return make_uring_engine(depth, users);
  } catch (const IoError& error) {
    if (kind == EngineKind::kAuto) return std::make_unique<SyncEngine>(explain(error));
    throw UsageError("io_uring is not available: " + explain(error) + "; choose the engine sync");
  }
}

}  // namespace joinbench::io
