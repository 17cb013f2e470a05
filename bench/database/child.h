// A shell script that cannot outlive us, nor can anything that it starts.
//
// It runs under a supervisor: a copy of this process that adopts the script's orphans, and holds
// one end of a pipe. When the script ends, or the other end closes, as it does however we die, the
// supervisor stops every process below it.
#pragma once

#include <sys/types.h>

#include <csignal>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "bench/database/descriptor.h"

namespace joinbench::bench {

struct UserAccount {
  uid_t user;
  gid_t group;
};

struct Script {
  // Where the script finds its folder, by a path that is short, harmless, and open to an account
  // that may not enter the folders above.
  static constexpr int kFolderDescriptor = 9;
  static constexpr const char* kFolderPath = "/proc/self/fd/9";

  std::string text;
  std::vector<std::string> environment;  // all of it, as NAME=VALUE
  int folder = -1;                       // to work in, if not in ours
  int held = -1;                         // stays open until the last process has gone
  std::optional<UserAccount> account = {};
  int stop_signal = SIGKILL;  // any other is followed by this one after a while
};

// The script ended. The message is what it wrote to standard error.
class ScriptEnded : public std::runtime_error {
 public:
  explicit ScriptEnded(const std::string& message, int status = 1)
      : std::runtime_error(message), status_(status) {}
  int status() const { return status_; }

 private:
  int status_;
};

// What is done while waiting for a script. It returns the seconds until it is next due.
using PeriodicTask = std::function<double()>;

class Child {
 public:
  static constexpr double kNoDeadline = std::numeric_limits<double>::infinity();

  // Throws IoError.
  explicit Child(const Script& script);
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child() { stop(); }

  pid_t supervisor() const { return supervisor_; }

  // Gives it `input`, and returns its output up to the line that holds `mark`. Throws ScriptEnded,
  // or Stopped after an interrupt or at the deadline.
  std::string exchange(std::string_view input, std::string_view mark, double deadline_seconds,
                       const PeriodicTask& task = {});
  // Ends its input, and returns its output once it has succeeded. Throws the same.
  std::string finish(double deadline_seconds);

 private:
  void transfer(std::string_view& input, double wait_seconds);
  int stop();
  [[noreturn]] void report_end();

  pid_t supervisor_ = -1;
  int status_ = 0;
  Descriptor lifeline_;
  Descriptor input_;
  Descriptor output_;
  Descriptor errors_;
  std::string output_text_;
  std::string error_text_;
};

}  // namespace joinbench::bench
