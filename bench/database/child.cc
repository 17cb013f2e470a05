#include "bench/database/child.h"

#include <grp.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <sys/wait.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <filesystem>

#include <fmt/format.h>

#include "bench/database/process_tree.h"
#include "io/clock.h"
#include "io/device/attribute.h"
#include "io/units.h"
#include "workloads/mapped.h"

namespace joinbench::bench {
namespace {

// Enough for a server to delete its temporary files and write a checkpoint on a busy hard disk.
constexpr double kStopGraceSeconds = 10;
constexpr double kLongestWaitSeconds = 0.05;  // between looks for an interrupt
constexpr size_t kMostErrorBytes = 600;
constexpr size_t kMostOutputBytes = 4 * io::kMiB;
constexpr int kSignalStatus = 128;  // plus the signal, as a shell has it
constexpr int kCannotRunStatus = 127;

struct ScriptEnds {
  int input;
  int output;
  int errors;
  int lifeline;
};

// Our tables are unlinked files, whose space a stray descriptor would keep.
void close_all_but(std::initializer_list<int> kept) {
  std::vector<int> open;
  for (const auto& entry : std::filesystem::directory_iterator("/proc/self/fd")) {
    open.push_back(std::stoi(entry.path().filename()));
  }
  for (const int number : open) {
    if (std::ranges::count(kept, number) == 0) close(number);
  }
}

bool become(const UserAccount& account) {
  return setgroups(0, nullptr) == 0 && setgid(account.group) == 0 && setuid(account.user) == 0;
}

[[noreturn]] void run_script(const Script& script, ScriptEnds ends) {
  // First out of the way, since any of them may have a number that another is to get.
  const auto moved = [](int number) {
    return fcntl(number, F_DUPFD_CLOEXEC, Script::kFolderDescriptor + 1);
  };
  const std::array<std::pair<int, int>, 4> moves = {
      {{moved(ends.input), STDIN_FILENO},
       {moved(ends.output), STDOUT_FILENO},
       {moved(ends.errors), STDERR_FILENO},
       {moved(script.folder), Script::kFolderDescriptor}}};
  for (const auto& [from, to] : moves) {
    dup2(from, to);
  }
  for (const int signal : {SIGINT, SIGTERM, SIGQUIT, SIGPIPE}) {
    std::signal(signal, SIG_DFL);
  }
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  const rlimit no_core{};
  setrlimit(RLIMIT_CORE, &no_core);

  std::vector<const char*> environment =
      workloads::mapped(script.environment, [](const std::string& each) { return each.c_str(); });
  environment.push_back(nullptr);
  if (script.folder >= 0 && fchdir(Script::kFolderDescriptor) != 0) {
    std::perror("cannot enter its folder");
  } else if (script.account && !become(*script.account)) {
    std::perror("cannot change the user");
  } else {
    execle("/bin/sh", "sh", "-ec", script.text.c_str(), nullptr, environment.data());
    std::perror("cannot start a shell");
  }
  _exit(kCannotRunStatus);
}

class Supervisor {
 public:
  // It never returns into the program. glibc lets it allocate memory after the fork.
  [[noreturn]] static void run(const Script& script, ScriptEnds ends) noexcept {
    setsid();  // a Ctrl-C is for the program, which then closes the lifeline
    sigset_t signals;
    sigfillset(&signals);
    sigprocmask(SIG_SETMASK, &signals, nullptr);
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    prctl(PR_SET_NAME, "db-supervisor");
    close_all_but(
        {ends.input, ends.output, ends.errors, ends.lifeline, script.folder, script.held});
    Supervisor supervisor(fork());
    if (supervisor.script_ < 0) _exit(kCannotRunStatus);
    if (supervisor.script_ == 0) run_script(script, ends);
    close_all_but({ends.lifeline, script.held});
    supervisor.wait_for_end(ends.lifeline);
    supervisor.stop_all(script.stop_signal);
    _exit(supervisor.status_);
  }

 private:
  explicit Supervisor(pid_t script) : script_(script) {}

  // Returns whether any process is left.
  bool reap() {
    int status = 0;
    pid_t ended = 0;
    while ((ended = waitpid(-1, &status, WNOHANG)) > 0) {
      if (ended != script_) continue;
      has_ended_ = true;
      status_ = WIFEXITED(status) ? WEXITSTATUS(status) : kSignalStatus + WTERMSIG(status);
    }
    return ended == 0;
  }

  void wait_for_end(int lifeline) {
    sigset_t endings;
    sigemptyset(&endings);
    sigaddset(&endings, SIGCHLD);
    const int news = signalfd(-1, &endings, SFD_NONBLOCK);
    std::array<pollfd, 2> watched = {{{lifeline, POLLIN, 0}, {news, POLLIN, 0}}};
    signalfd_siginfo ignored;
    while (reap() && !has_ended_ && watched[0].revents == 0) {
      poll(watched.data(), watched.size(), -1);
      while (read(news, &ignored, sizeof ignored) > 0) {
      }
    }
  }

  void stop_all(int signal) {
    constexpr useconds_t kStepMicroseconds = 2000;
    ProcessTree tree(getpid());
    tree.send(signal);
    tree.send(SIGCONT);
    const double deadline = io::now_seconds() + (signal == SIGKILL ? 0 : kStopGraceSeconds);
    while (reap()) {
      if (io::now_seconds() >= deadline) tree.send(SIGKILL);
      usleep(kStepMicroseconds);
    }
  }

  pid_t script_;
  bool has_ended_ = false;
  int status_ = 0;
};

// Closes `from` at its end.
void read_some(Descriptor& from, std::string& text) {
  std::array<char, 16 * io::kKiB> buffer;
  const ssize_t bytes = read(from.number(), buffer.data(), buffer.size());
  if (bytes > 0) text.append(buffer.data(), bytes);
  if (bytes == 0 || (bytes < 0 && errno != EINTR)) from = Descriptor();
}

}  // namespace

Child::Child(const Script& script) {
  Pipe input;
  Pipe output;
  Pipe errors;
  Pipe lifeline;
  supervisor_ = fork();
  if (supervisor_ < 0) throw io::IoError("cannot start a process", errno);
  if (supervisor_ == 0) {
    Supervisor::run(script, {input.reading.number(), output.writing.number(),
                             errors.writing.number(), lifeline.reading.number()});
  }
  lifeline_ = std::move(lifeline.writing);
  input_ = std::move(input.writing);
  output_ = std::move(output.reading);
  errors_ = std::move(errors.reading);
  fcntl(input_.number(), F_SETFL, O_NONBLOCK);
}

std::string Child::exchange(std::string_view input, std::string_view mark, double deadline_seconds,
                            const PeriodicTask& task) {
  double due_seconds = 0;
  for (;;) {
    io::check_stop(deadline_seconds);
    transfer(input, task ? due_seconds - io::now_seconds() : kLongestWaitSeconds);
    const size_t at = output_text_.find(mark);
    if (const size_t end = output_text_.find('\n', at); end != std::string::npos) {
      std::string reply = output_text_.substr(0, output_text_.rfind('\n', at) + 1);
      output_text_.erase(0, end + 1);
      return reply;
    }
    if (!output_.is_open()) report_end();
    if (!task || io::now_seconds() < due_seconds) continue;
    const double rest_seconds = task();
    due_seconds = io::now_seconds() + rest_seconds;
  }
}

std::string Child::finish(double deadline_seconds) {
  input_ = Descriptor();
  std::string_view nothing;
  while (output_.is_open() || errors_.is_open()) {
    io::check_stop(deadline_seconds);
    transfer(nothing, kLongestWaitSeconds);
  }
  // A program may close its output just before it ends.
  siginfo_t ending{};
  while (waitid(P_PID, supervisor_, &ending, WEXITED | WNOHANG | WNOWAIT) == 0 &&
         ending.si_pid == 0) {
    io::check_stop(deadline_seconds);
    transfer(nothing, 1e-3);
  }
  if (stop() != 0) report_end();
  return std::move(output_text_);
}

void Child::transfer(std::string_view& input, double wait_seconds) {
  std::array<pollfd, 3> watched = {{{input.empty() ? -1 : input_.number(), POLLOUT, 0},
                                    {output_.number(), POLLIN, 0},
                                    {errors_.number(), POLLIN, 0}}};
  const double milliseconds = std::ceil(1e3 * std::clamp(wait_seconds, 0.0, kLongestWaitSeconds));
  poll(watched.data(), watched.size(), static_cast<int>(milliseconds));
  if ((watched[0].revents & POLLERR) != 0) {
    input = {};
  } else if (watched[0].revents != 0) {
    input.remove_prefix(std::max<ssize_t>(0, write(input_.number(), input.data(), input.size())));
  }
  if (watched[1].revents != 0) read_some(output_, output_text_);
  if (watched[2].revents != 0) read_some(errors_, error_text_);
  error_text_.erase(0, io::minus_or_zero(error_text_.size(), kMostOutputBytes));
  if (output_text_.size() > kMostOutputBytes) {
    throw ScriptEnded("it printed more than " + io::format_size(kMostOutputBytes));
  }
}

int Child::stop() {
  if (supervisor_ < 0) return status_;
  input_ = Descriptor();
  lifeline_ = Descriptor();
  int status = 0;
  TEMP_FAILURE_RETRY(waitpid(supervisor_, &status, 0));
  supervisor_ = -1;
  return status_ = WIFEXITED(status) ? WEXITSTATUS(status) : kSignalStatus + WTERMSIG(status);
}

void Child::report_end() {
  // The supervisor is given a moment to see the script end by itself, which keeps its status true.
  const double deadline = io::now_seconds() + 1;
  for (std::string_view nothing; errors_.is_open() && io::now_seconds() < deadline;) {
    transfer(nothing, kLongestWaitSeconds);
  }
  const int status = stop();
  std::string message;
  for (const char letter : error_text_) {
    const bool is_blank = static_cast<unsigned char>(letter) <= ' ';
    if (!is_blank || !message.ends_with(' ')) message += is_blank ? ' ' : letter;
  }
  message = io::trimmed(message);
  if (message.size() > kMostErrorBytes) {
    message.resize(std::min(message.rfind(' ', kMostErrorBytes), kMostErrorBytes));
    message += "...";
  }
  if (!message.empty()) throw ScriptEnded(message, status);
  throw ScriptEnded(status > kSignalStatus
                        ? fmt::format("it was killed by signal {}", status - kSignalStatus)
                        : fmt::format("it ended with status {}, and no message", status));
}

}  // namespace joinbench::bench
