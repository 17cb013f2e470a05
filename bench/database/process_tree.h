// The processes that descend from one, and what the kernel has counted of them. A database's
// processes leave their group and their session, so only their parentage holds them together.
#pragma once

#include <sys/types.h>

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

namespace joinbench::bench {

struct TreeUsage {
  double cpu_seconds = 0;
  uint64_t asked_read_bytes = 0;  // by system calls, wherever the bytes then came from
  uint64_t read_bytes = 0;        // from a device
  uint64_t write_bytes = 0;       // to files, if only as far as the page cache
  uint64_t cancelled_bytes = 0;   // of those, deleted before they reached a device

  TreeUsage operator-(const TreeUsage& earlier) const;
};

// Of one process, now. Zero if it is unknown.
uint64_t resident_bytes(pid_t process);

class ProcessTree {
 public:
  // `root` adopts its orphans, and outlives this.
  explicit ProcessTree(pid_t root) : root_(root) {}

  // Without the root.
  std::vector<pid_t> members();
  void send(int signal);

  // So far, with the processes that have ended. Absent on a kernel that keeps no such counts.
  std::optional<TreeUsage> usage();

  // Notes what ends with a process: its memory, and how long it has waited for a processor.
  void sample();
  // The most that a sample found. Pages that the processes share count once.
  uint64_t peak_rss_bytes() const { return peak_rss_bytes_; }
  double queued_seconds() const;

 private:
  bool is_member(pid_t process, std::map<pid_t, bool>& verdicts) const;

  pid_t root_;
  std::map<pid_t, bool> verdicts_;  // for every process at the last look
  uint64_t peak_rss_bytes_ = 0;
  std::map<pid_t, uint64_t> queued_nanoseconds_;  // by thread
};

}  // namespace joinbench::bench
