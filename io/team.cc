#include "io/team.h"

#include <system_error>
#include <utility>

#include <fmt/format.h>

#include "io/error.h"

namespace joinbench::io {
namespace {

// Unwinds a thread whose teammate has failed. It never leaves Team::run.
struct Abandoned {};

}  // namespace

Team::Team(size_t threads) {
  JB_CHECK(threads > 0);
  try {
    for (size_t thread = 1; thread < threads; ++thread) {
      helpers_.emplace_back([this, thread] { serve(thread); });
    }
  } catch (const std::system_error& error) {
    close();
    throw UsageError(fmt::format(
        "cannot start thread {} of {} ({}); use fewer threads, or raise ulimit -u, ulimit -v or "
        "the control group's pids.max",
        size() + 1, threads, error.code().message()));
  } catch (...) {
    close();
    throw;
  }
}

Team::~Team() { close(); }

void Team::close() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  started_.notify_all();
  for (std::thread& helper : helpers_) {
    helper.join();
  }
}

void Team::run(const std::function<void(size_t)>& work) {
  std::unique_lock lock(mutex_);
  JB_CHECK(running_ == 0);
  work_ = &work;
  running_ = size();
  arrived_ = 0;
  ++round_;
  lock.unlock();
  started_.notify_all();
  attempt(0);

  lock.lock();
  finished_.wait(lock, [&] { return running_ == 0; });
  failed_ = false;
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

void Team::meet(size_t threads) {
  const uint32_t meeting = meetings_;
  check_failed();
  if (++arrived_ == threads) {
    arrived_ = 0;
    ++meetings_;
    meetings_.notify_all();
  } else {
    meetings_.wait(meeting);
  }
  check_failed();
}

void Team::check_failed() const {
  if (failed_) throw Abandoned();
}

void Team::serve(size_t thread) {
  for (uint64_t served = 0;; ++served) {
    {
      std::unique_lock lock(mutex_);
      started_.wait(lock, [&] { return closing_ || round_ > served; });
      if (closing_) return;
    }
    attempt(thread);
  }
}

void Team::attempt(size_t thread) {
  std::exception_ptr failure;
  try {
    (*work_)(thread);
  } catch (...) {
    failure = std::current_exception();
  }
  const std::lock_guard lock(mutex_);
  if (failure && !failure_) {
    failure_ = failure;
    failed_ = true;
    ++meetings_;  // wakes those that wait in meet
    meetings_.notify_all();
  }
  failure = nullptr;
  if (--running_ == 0) finished_.notify_one();
}

}  // namespace joinbench::io
