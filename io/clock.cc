#include "io/clock.h"

#include <atomic>
#include <ctime>

#include "io/error.h"

namespace joinbench::io {
namespace {

std::atomic<bool> interrupted{false};

double read_clock(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) * 1e-9;
}

}  // namespace

double now_seconds() { return read_clock(CLOCK_MONOTONIC); }
double cpu_seconds() { return read_clock(CLOCK_PROCESS_CPUTIME_ID); }

double thread_cpu_seconds() { return read_clock(CLOCK_THREAD_CPUTIME_ID); }

double uptime_seconds() { return read_clock(CLOCK_BOOTTIME); }

void request_interrupt() { interrupted.store(true, std::memory_order_relaxed); }
bool interrupt_requested() { return interrupted.load(std::memory_order_relaxed); }

void check_stop(double deadline_seconds) {
  if (interrupt_requested()) throw Stopped(Stopped::Reason::kInterrupted);
  // The coarse clock shares the monotonic clock's origin, lags it by a tick and costs far less.
  if (read_clock(CLOCK_MONOTONIC_COARSE) > deadline_seconds) {
    throw Stopped(Stopped::Reason::kTimedOut);
  }
}

}  // namespace joinbench::io
