#include "bench/database/process_tree.h"

#include <dirent.h>
#include <sys/fsuid.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <fstream>
#include <memory>
#include <sstream>
#include <string>
#include <thread>

#include <fmt/format.h>

#include "io/device/attribute.h"
#include "io/units.h"

namespace joinbench::bench {
namespace {

// The processes in /proc, or the threads in a process's `task`.
std::vector<pid_t> numbered_entries(const std::string& folder) {
  std::vector<pid_t> numbers;
  const std::unique_ptr<DIR, int (*)(DIR*)> listing(opendir(folder.c_str()), closedir);
  while (const dirent* entry = listing ? readdir(listing.get()) : nullptr) {
    if (const pid_t number = std::atoi(entry->d_name); number > 0) numbers.push_back(number);
  }
  return numbers;
}

struct ProcessStat {
  char state = 0;
  pid_t parent = 0;
  uint64_t ticks = 0;  // with those of the children that it has waited for
};

std::optional<ProcessStat> read_stat(pid_t process) {
  constexpr int kFieldsBeforeTimes = 9;
  constexpr int kTimes = 4;
  const std::string line = io::read_attribute(fmt::format("/proc/{}/stat", process));
  std::istringstream fields(line.substr(line.rfind(')') + 1));  // the name may hold anything
  ProcessStat stat;
  fields >> stat.state >> stat.parent;
  int64_t field = 0;
  for (int i = 0; i < kFieldsBeforeTimes + kTimes && fields >> field; ++i) {
    if (i >= kFieldsBeforeTimes) stat.ticks += field;
  }
  return fields ? std::optional(stat) : std::nullopt;
}

// The lines of the form "key: number".
std::map<std::string, uint64_t> read_counts(pid_t process, const char* file) {
  std::map<std::string, uint64_t> counts;
  std::ifstream lines(fmt::format("/proc/{}/{}", process, file));
  for (std::string key, rest; std::getline(lines, key, ':') && std::getline(lines, rest);) {
    counts[key] = std::strtoull(rest.c_str(), nullptr, 10);
  }
  return counts;
}

// In a container, root may read these of another user's process only by acting as that user.
std::map<std::string, uint64_t> read_io_counts(pid_t process) {
  std::map<std::string, uint64_t> counts = read_counts(process, "io");
  struct stat owner {};
  if (!counts.empty() || geteuid() != 0 ||
      stat(fmt::format("/proc/{}", process).c_str(), &owner) != 0) {
    return counts;
  }
  setfsgid(owner.st_gid);
  setfsuid(owner.st_uid);
  counts = read_counts(process, "io");
  setfsuid(geteuid());
  setfsgid(getegid());
  return counts;
}

bool add_usage(TreeUsage& usage, pid_t process) {
  std::map<std::string, uint64_t> counts = read_io_counts(process);
  const std::optional<ProcessStat> stat = read_stat(process);
  if (!stat || counts.empty()) return false;
  usage.cpu_seconds += static_cast<double>(stat->ticks) / static_cast<double>(sysconf(_SC_CLK_TCK));
  usage.asked_read_bytes += counts["rchar"];
  usage.read_bytes += counts["read_bytes"];
  usage.write_bytes += counts["write_bytes"];
  usage.cancelled_bytes += counts["cancelled_write_bytes"];
  return true;
}

}  // namespace

TreeUsage TreeUsage::operator-(const TreeUsage& earlier) const {
  return {std::max(0.0, cpu_seconds - earlier.cpu_seconds),
          io::minus_or_zero(asked_read_bytes, earlier.asked_read_bytes),
          io::minus_or_zero(read_bytes, earlier.read_bytes),
          io::minus_or_zero(write_bytes, earlier.write_bytes),
          io::minus_or_zero(cancelled_bytes, earlier.cancelled_bytes)};
}

uint64_t resident_bytes(pid_t process) {
  return read_counts(process, "status")["VmRSS"] * io::kKiB;
}

std::vector<pid_t> ProcessTree::members() {
  std::map<pid_t, bool> verdicts;
  std::vector<pid_t> found;
  for (const pid_t process : numbered_entries("/proc")) {
    if (is_member(process, verdicts)) found.push_back(process);
  }
  verdicts_ = std::move(verdicts);
  return found;
}

// Each process is looked into only once, since a large machine has thousands.
bool ProcessTree::is_member(pid_t process, std::map<pid_t, bool>& verdicts) const {
  if (verdicts.contains(process)) return verdicts[process];
  if (verdicts_.contains(process)) return verdicts[process] = verdicts_.at(process);
  const std::optional<ProcessStat> stat = read_stat(process);
  if (!stat) return false;
  const bool is_ours = stat->parent == root_ || is_member(stat->parent, verdicts);
  // If its parent has just ended, it is about to get another.
  if (is_ours || stat->parent == 0 || verdicts.contains(stat->parent)) verdicts[process] = is_ours;
  return is_ours;
}

void ProcessTree::send(int signal) {
  for (const pid_t process : members()) {
    kill(process, signal);
  }
}

// A process that ends passes its counts to its parent. Meanwhile they would be missed or doubled.
std::optional<TreeUsage> ProcessTree::usage() {
  constexpr int kMostTries = 200;
  for (int tries = 0; tries < kMostTries; ++tries) {
    const std::vector<pid_t> processes = members();
    TreeUsage sum;
    if (!add_usage(sum, root_)) return std::nullopt;
    const auto add = [&](pid_t process) { return add_usage(sum, process); };
    if (std::ranges::all_of(processes, add) && members() == processes) return sum;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return std::nullopt;
}

void ProcessTree::sample() {
  uint64_t own_kib = 0;
  uint64_t shared_kib = 0;
  uint64_t peak_kib = 0;
  for (const pid_t process : members()) {
    std::map<std::string, uint64_t> status = read_counts(process, "status");
    own_kib += status["RssAnon"];
    shared_kib = std::max(shared_kib, status["RssFile"] + status["RssShmem"]);
    peak_kib = std::max(peak_kib, status["VmHWM"]);
    for (const pid_t thread : numbered_entries(fmt::format("/proc/{}/task", process))) {
      std::ifstream times(fmt::format("/proc/{}/task/{}/schedstat", process, thread));
      uint64_t running = 0;
      uint64_t queued = 0;
      if (times >> running >> queued) queued_nanoseconds_[thread] = queued;
    }
  }
  peak_rss_bytes_ = std::max(peak_rss_bytes_, std::max(own_kib + shared_kib, peak_kib) * io::kKiB);
}

double ProcessTree::queued_seconds() const {
  double seconds = 0;
  for (const auto& [thread, nanoseconds] : queued_nanoseconds_) {
    seconds += static_cast<double>(nanoseconds) * 1e-9;
  }
  return seconds;
}

}  // namespace joinbench::bench
