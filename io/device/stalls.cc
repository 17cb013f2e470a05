#include "io/device/stalls.h"

#include <pthread.h>
#include <unistd.h>

#include <chrono>
#include <cstdint>
#include <sstream>
#include <string>
#include <system_error>
#include <utility>

#include "io/clock.h"
#include "io/device/attribute.h"

namespace joinbench::io {
namespace {

constexpr std::chrono::duration<double> kWatchStep(0.02);
// Many times a scheduler's slice, so that waking late on a busy processor is no pause.
constexpr double kShortestPauseSeconds = 0.05;

}  // namespace

std::optional<double> thread_queued_seconds() {
  std::istringstream line(read_attribute("/proc/thread-self/schedstat"));
  uint64_t running_nanoseconds = 0;
  uint64_t queued_nanoseconds = 0;
  if (!(line >> running_nanoseconds >> queued_nanoseconds)) return std::nullopt;
  return static_cast<double>(queued_nanoseconds) / 1e9;
}

std::optional<ProcessorCounters> read_processor_counters(const std::filesystem::path& file) {
  std::istringstream line(read_attribute(file));
  std::string title;
  double user = 0;
  double nice = 0;
  double system = 0;
  double unused = 0;  // idle, waiting, and the two kinds of interrupt
  double stolen = 0;
  line >> title >> user >> nice >> system >> unused >> unused >> unused >> unused >> stolen;
  if (!line) return std::nullopt;
  const auto ticks_per_second = static_cast<double>(sysconf(_SC_CLK_TCK));
  return ProcessorCounters{.busy_seconds = (user + nice + system) / ticks_per_second,
                           .stolen_seconds = stolen / ticks_per_second};
}

PauseWatch::PauseWatch() {
  try {
    thread_ = std::thread(&PauseWatch::watch, this, uptime_seconds());
  } catch (const std::system_error&) {
    paused_seconds_ = 0;  // the work that it watches may still have all the threads it needs
  }
}

double PauseWatch::stop() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_all();
  if (thread_.joinable()) thread_.join();
  return paused_seconds_;
}

void PauseWatch::watch(double last_seconds) {
  pthread_setname_np(pthread_self(), "pause-watch");
  double known_queued_seconds = 0;
  std::unique_lock lock(mutex_);
  for (bool done = false; !done;) {
    done = wake_.wait_for(lock, kWatchStep, [&] { return stopping_; });
    const double seconds = uptime_seconds();
    double late_seconds = seconds - std::exchange(last_seconds, seconds) - kWatchStep.count();
    if (late_seconds < kShortestPauseSeconds) continue;
    // If this thread only had to queue for a processor, the others may have run meanwhile.
    const double queued_seconds = thread_queued_seconds().value_or(0);
    late_seconds -= queued_seconds - std::exchange(known_queued_seconds, queued_seconds);
    if (late_seconds >= kShortestPauseSeconds) paused_seconds_ += late_seconds;
  }
}

}  // namespace joinbench::io
