// Runtimes that work side by side on the same devices, each with memory and threads of its own.
#pragma once

#include <deque>
#include <functional>
#include <vector>

#include "io/runtime.h"

namespace joinbench::io {

// A group of one is just that runtime, on the caller's thread.
class RuntimeGroup {
 public:
  // Throws UsageError if the system refuses the memory or the threads.
  explicit RuntimeGroup(std::vector<RuntimeConfig> configs);

  size_t size() const { return runtimes_.size(); }
  size_t threads() const;
  Runtime& operator[](size_t member) { return runtimes_[member]; }
  auto begin() { return runtimes_.begin(); }
  auto end() { return runtimes_.end(); }

  // Calls `work(member)` for all at once, each as thread 0 of its runtime. If one throws, the
  // others are stopped, and its exception is rethrown once all have ended.
  void run(const std::function<void(size_t member)>& work);
  // Numbers the threads through all runtimes.
  void on_every_thread(const std::function<void(size_t thread)>& work);

  // What all their ledgers hold. Phases that overlap would add up to more than the time that has
  // passed, so a group of several has a single one, "batch", of so many seconds.
  Account finish(double seconds, double cpu_seconds);

 private:
  std::deque<Runtime> runtimes_;
  Team leaders_;
};

// Each join may keep a few hundred files open, and the usual soft limit is enough for only one.
void raise_open_file_limit();

}  // namespace joinbench::io
