#include "bench/testing/process.h"

#include <fcntl.h>
#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <fstream>
#include <sstream>
#include <utility>

#include "io/clock.h"
#include "io/error.h"
#include "io/units.h"

namespace joinbench::bench {
namespace {

// Files in memory stand in for pipes, so that neither side ever waits for the other.
int memory_file(std::string_view content = {}) {
  const int descriptor = memfd_create("stream", MFD_CLOEXEC);
  JB_CHECK(descriptor >= 0);
  JB_CHECK(content.empty() ||
           pwrite(descriptor, content.data(), content.size(), 0) == std::ssize(content));
  return descriptor;
}

std::string content_of(int descriptor) {
  return read_file("/proc/self/fd/" + std::to_string(descriptor));
}

[[noreturn]] void become(const Launch& launch) {
  constexpr int kCannotRun = 127;
  std::string program = launch.program.empty() ? JOINBENCH_PROGRAM : launch.program;
  std::vector<std::string> arguments = launch.arguments;
  std::vector<char*> argv = {program.data()};
  for (std::string& argument : arguments) {
    argv.push_back(argument.data());
  }
  argv.push_back(nullptr);
  if (!launch.folder.empty() && chdir(launch.folder.c_str()) != 0) _exit(kCannotRun);
  std::signal(SIGINT, SIG_DFL);  // a shell ignores it in background jobs
  if (launch.in_child) launch.in_child();
  execvp(argv.front(), argv.data());
  _exit(kCannotRun);
}

}  // namespace

std::ostream& operator<<(std::ostream& stream, const Outcome& outcome) {
  constexpr size_t kLongest = 4000;
  return stream << "status " << outcome.status << ", signal " << outcome.signal << "\nstdout:\n"
                << outcome.out.substr(0, kLongest) << "\nstderr:\n"
                << outcome.err.substr(0, kLongest);
}

Process::Process(const Launch& launch) : out_(memory_file()), err_(memory_file()) {
  const int in = memory_file(launch.input);
  malloc_trim(0);  // the child's peak RSS starts from ours
  id_ = fork();
  JB_CHECK(id_ >= 0);
  if (id_ == 0) {
    dup2(in, STDIN_FILENO);
    dup2(out_, STDOUT_FILENO);
    dup2(err_, STDERR_FILENO);
    become(launch);
  }
  close(in);
}

Process::~Process() {
  if (id_ > 0) {
    send(SIGKILL);
    waitpid(id_, nullptr, 0);
  }
  close(out_);
  close(err_);
}

void Process::send(int signal) const {
  JB_CHECK(id_ > 0);
  kill(id_, signal);
}

bool Process::wait_until(const std::function<bool()>& condition) const {
  constexpr double kPatienceSeconds = 60;
  constexpr useconds_t kPollMicroseconds = 2000;
  const double deadline = io::now_seconds() + kPatienceSeconds;
  while (!condition()) {
    siginfo_t ended{};
    waitid(P_PID, id_, &ended, WEXITED | WNOHANG | WNOWAIT);
    if (ended.si_pid != 0 || io::now_seconds() > deadline) return false;
    usleep(kPollMicroseconds);
  }
  return true;
}

std::string Process::err_so_far() const { return content_of(err_); }

Outcome Process::wait() {
  JB_CHECK(id_ > 0);
  int status = 0;
  rusage usage{};
  while (wait4(id_, &status, 0, &usage) < 0) {
    JB_CHECK(errno == EINTR);
  }
  id_ = -1;
  return {.status = WIFEXITED(status) ? WEXITSTATUS(status) : -1,
          .signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0,
          .out = content_of(out_),
          .err = content_of(err_),
          .peak_rss_bytes = static_cast<uint64_t>(usage.ru_maxrss) * io::kKiB};
}

Outcome run_process(const Launch& launch) { return Process(launch).wait(); }

Outcome run_joinbench(std::vector<std::string> arguments) {
  return run_process({.arguments = std::move(arguments)});
}

std::string read_file(const std::filesystem::path& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) throw io::IoError("cannot read " + path.string(), errno);
  std::ostringstream content;
  content << file.rdbuf();
  return content.str();
}

void write_file(const std::filesystem::path& path, std::string_view content) {
  if (path.has_parent_path()) std::filesystem::create_directories(path.parent_path());
  std::ofstream file(path, std::ios::binary);
  if (!(file << content).flush()) throw io::IoError("cannot write " + path.string(), errno);
}

}  // namespace joinbench::bench
