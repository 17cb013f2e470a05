// Tells the user how a run is going, on standard error: one line that is written over on a
// terminal, and anywhere else a line a minute, or if verbose one for each step.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace joinbench::bench {

// A line on standard error.
void tell(const std::string& message);

class Progress {
 public:
  struct Left {
    size_t joins = 0;                   // that are planned so far
    std::optional<double> seconds = 0;  // absent if nobody can tell
    double budget_seconds = 0;          // that close races may take besides
  };

  explicit Progress(bool verbose);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { clear(); }

  void show(size_t done, const Left& left, std::string_view activity);
  // Call it before printing anything else.
  void clear();

 private:
  bool on_terminal_;
  bool verbose_;
  double next_line_seconds_ = 0;
  bool showing_ = false;
};

}  // namespace joinbench::bench
