#include "bench/run/progress.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <cmath>
#include <cstdio>

#include <fmt/format.h>

#include "bench/output/format.h"
#include "io/clock.h"

namespace joinbench::bench {
namespace {

constexpr double kSecondsBetweenLines = 60;
constexpr const char* kEraseLine = "\r\x1b[K";

size_t terminal_columns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

std::string roughly(double seconds) {
  if (seconds < 90) return fmt::format("{:.0f} s", std::ceil(seconds));
  if (seconds < 2 * 3600) return fmt::format("{:.0f} min", seconds / 60);
  return fmt::format("{:.1f} h", seconds / 3600);
}

std::string time_left(const Progress::Left& left) {
  if (!left.seconds) return "";
  const std::string least = roughly(*left.seconds);
  const std::string most = roughly(*left.seconds + left.budget_seconds);
  return fmt::format(", {} left", least == most ? "about " + least : least + " to " + most);
}

}  // namespace

void tell(const std::string& message) { std::fprintf(stderr, "%s\n", printable(message).c_str()); }

Progress::Progress(bool verbose)
    : on_terminal_(is_capable_terminal(STDERR_FILENO)), verbose_(verbose) {}

void Progress::show(size_t done, const Left& left, std::string_view activity) {
  const std::string line =
      fmt::format("[{}/{}{}] {}", done, done + left.joins, time_left(left), printable(activity));
  if (!on_terminal_) {
    if (!verbose_ && io::now_seconds() < next_line_seconds_) return;
    next_line_seconds_ = io::now_seconds() + kSecondsBetweenLines;
    std::fprintf(stderr, "%s\n", line.c_str());
    return;
  }
  // A line that wraps could not be erased.
  std::fprintf(stderr, "%s%s", kEraseLine, line.substr(0, terminal_columns() - 1).c_str());
  showing_ = true;
}

void Progress::clear() {
  if (showing_) std::fputs(kEraseLine, stderr);
  showing_ = false;
}

}  // namespace joinbench::bench
