// Witnesses of time in which the process could have run and was not allowed to.
#pragma once

#include <condition_variable>
#include <filesystem>
#include <mutex>
#include <optional>
#include <thread>

namespace joinbench::io {

// How long the calling thread has been ready and without a processor, because others had it or
// because its control group's quota was spent. Absent on a kernel that does not count it.
std::optional<double> thread_queued_seconds();

// Of all the machine's processors, in steps of 10 ms.
struct ProcessorCounters {
  double busy_seconds = 0;
  double stolen_seconds = 0;  // by the hypervisor
};

std::optional<ProcessorCounters> read_processor_counters(
    const std::filesystem::path& file = "/proc/stat");

// Notices when the whole process stands still: SIGSTOP, a frozen container, a suspended machine. To
// a thread that was waiting for the device, that looks like one slow request. So this one sleeps in
// short steps, and adds up those that it oversleeps.
class PauseWatch {
 public:
  // Where no thread can be started, it notices nothing.
  PauseWatch();
  PauseWatch(const PauseWatch&) = delete;
  PauseWatch& operator=(const PauseWatch&) = delete;
  ~PauseWatch() { stop(); }

  // Returns the seconds of all pauses.
  double stop();

 private:
  void watch(double last_seconds);

  std::mutex mutex_;
  std::condition_variable wake_;
  bool stopping_ = false;
  double paused_seconds_ = 0;
  std::thread thread_;
};

}  // namespace joinbench::io
