// A fixed set of threads that run one function together. The caller is thread 0.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "io/units.h"

namespace joinbench::io {

class Team {
 public:
  // Throws UsageError if the system will not start so many.
  explicit Team(size_t threads);
  ~Team();

  size_t size() const { return helpers_.size() + 1; }

  // Calls `work(thread)` on every thread and returns when all are done. If one throws, the others
  // are stopped at their next meet or check_failed, and the first exception is rethrown.
  void run(const std::function<void(size_t)>& work);

  // Inside run: returns once every thread has called it.
  void meet() { meet(size()); }
  // The same, where only so many of them take part.
  void meet(size_t threads);
  void check_failed() const;

  // For thread 0: the processor time that it has spent inside run while the others waited for it.
  void book_alone(double seconds) { alone_seconds_ += seconds; }
  double alone_seconds() const { return alone_seconds_; }

  // Inside run: waits until `ready()`, or until another thread has failed and so will never notify.
  template <typename Ready>
  void wait(std::unique_lock<std::mutex>& lock, std::condition_variable& changed,
            Ready ready) const {
    constexpr std::chrono::milliseconds kFailureCheck(20);
    while (!changed.wait_for(lock, kFailureCheck, ready)) {
      check_failed();
    }
  }

 private:
  void close();
  void serve(size_t thread);
  void attempt(size_t thread);

  std::mutex mutex_;
  std::condition_variable started_;
  std::condition_variable finished_;
  const std::function<void(size_t)>* work_ = nullptr;
  uint64_t round_ = 0;
  size_t running_ = 0;
  double alone_seconds_ = 0;
  bool closing_ = false;
  std::exception_ptr failure_;
  std::atomic<bool> failed_{false};
  std::atomic<size_t> arrived_{0};
  std::atomic<uint32_t> meetings_{0};
  std::vector<std::thread> helpers_;
};

// Threads' stacks and rings lie outside the memory budget, where there is room for only so many.
constexpr uint64_t bytes_taken_by_threads(size_t threads) {
  constexpr size_t kFreeThreads = 64;
  constexpr size_t kThreadBytes = 128 * kKiB;  // RSS was seen to grow by up to 100 KiB for each
  return minus_or_zero(threads, kFreeThreads) * kThreadBytes;
}

// What is left of a user's budget for the join itself.
constexpr uint64_t budget_beside_threads(uint64_t budget_bytes, size_t threads) {
  return minus_or_zero(budget_bytes, bytes_taken_by_threads(threads));
}

}  // namespace joinbench::io
