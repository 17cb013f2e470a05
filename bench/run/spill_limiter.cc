#include "bench/run/spill_limiter.h"

#include <unistd.h>

#include <algorithm>

#include "io/clock.h"

namespace joinbench::bench {

SpillLimiter::SpillLimiter(io::RuntimeGroup& runtimes, uint64_t allowance_bytes)
    : runtimes_(runtimes),
      allowance_{.bytes = allowance_bytes},
      step_bytes_(std::max<uint64_t>(allowance_bytes / 8, io::kMiB)),
      files_(runtimes[0].config().spill_folders.front().path(), WatchedFiles::Scope::kUnlinked,
             [] { return std::vector{getpid()}; }),
      limiter_(files_, allowance_bytes, [](bool /*paused*/) {}) {
  thread_ = std::async(std::launch::async, [this] {
    try {
      enforce_until_stopped();
    } catch (const std::exception&) {
      stop();  // or the joins would wait for ever
      throw;
    }
  });
  for (io::Runtime& runtime : runtimes_) {
    runtime.set_throttle([this](const io::Request& request) { admit(request.bytes); });
  }
}

SpillLimiter::~SpillLimiter() {
  stop();
  for (io::Runtime& runtime : runtimes_) {
    runtime.set_throttle({});
  }
}

SpillAllowance SpillLimiter::finish() {
  stop();
  thread_.get();
  allowance_.peak_bytes = limiter_.peak_bytes();
  allowance_.throttled_seconds /= static_cast<double>(runtimes_.threads());
  return allowance_;
}

void SpillLimiter::admit(uint64_t bytes) {
  std::unique_lock lock(mutex_);
  const auto may_go = [&] {
    return is_stopped_ || admitted_bytes_ - enforced_bytes_ < 2 * step_bytes_;
  };
  if (!may_go()) {
    const double started_seconds = io::now_seconds();
    changed_.wait(lock, may_go);
    allowance_.throttled_seconds += io::now_seconds() - started_seconds;
  }
  admitted_bytes_ += bytes;
  if (admitted_bytes_ - enforced_bytes_ >= step_bytes_) changed_.notify_all();
}

void SpillLimiter::enforce_until_stopped() {
  // A new thread has its maker's core, which belongs to the join.
  if (const auto& placement = runtimes_[0].config().placement) placement->unpin_thread();
  std::unique_lock lock(mutex_);
  const auto is_due = [&] {
    return is_stopped_ || admitted_bytes_ - enforced_bytes_ >= step_bytes_;
  };
  for (changed_.wait(lock, is_due); !is_stopped_; changed_.wait(lock, is_due)) {
    const uint64_t admitted_bytes = admitted_bytes_;
    lock.unlock();
    files_.find_unlinked();
    limiter_.enforce();
    lock.lock();
    enforced_bytes_ = admitted_bytes;
    changed_.notify_all();
  }
  // The pages are written and dropped on other threads, whose time stays the join's.
  allowance_.survey_cpu_seconds = io::thread_cpu_seconds();
}

void SpillLimiter::stop() {
  const std::lock_guard lock(mutex_);
  is_stopped_ = true;
  changed_.notify_all();
}

}  // namespace joinbench::bench
