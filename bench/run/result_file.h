// Where a result goes. It is saved again and again while the run goes on, each time whole, and
// never over a file that the user did not ask to have replaced.
#pragma once

#include <filesystem>
#include <string_view>

#include "bench/results/run.h"

namespace joinbench::bench {

class ResultFile {
 public:
  enum class IfExists { kRefuse, kReplace, kResume };

  // A path that the user gave. Throws UsageError if it cannot or must not be written.
  static ResultFile at(const std::filesystem::path& path, IfExists if_exists);
  // results/<machine>/<device>/<date>-<suite>.json, with a number if that is taken. To resume, it
  // is the suite's latest result in that folder.
  static ResultFile by_default(const Run& run, bool resume);

  const std::filesystem::path& path() const { return path_; }
  // Whether there is a result in it to go on from.
  bool resumes() const { return resumes_; }
  // A stream takes only one save.
  bool is_stream() const { return is_stream_; }

  // Throws UsageError or IoError.
  void save(std::string_view text);

 private:
  std::filesystem::path path_;
  bool resumes_ = false;
  bool is_stream_ = false;
  bool may_replace_ = false;
};

}  // namespace joinbench::bench
