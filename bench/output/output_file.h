// Where a command's output goes. A file appears whole or not at all: it is written without a name
// and synced and linked into place by commit(), so a failure, a kill or a power cut leaves what was
// there before.
#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <string_view>

#include "io/error.h"

namespace joinbench::bench {

// The other end of a pipe wants no more, as after `| head`.
class ReaderLeft : public io::IoError {
 public:
  using IoError::IoError;
};

class OutputFile {
 public:
  enum class IfExists { kReplace, kRefuse };

  // An empty path and "-" mean standard output. That, a FIFO, a terminal and /dev/stdout are
  // written as streams. A symbolic link is followed, and a replaced file keeps its permissions.
  // Throws UsageError if nothing can be written there, so open it before any long work.
  explicit OutputFile(const std::filesystem::path& path, IfExists if_exists = IfExists::kReplace);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  // Unbuffered: pass large pieces. Throws IoError.
  void write(std::string_view bytes);
  void commit();

  // What a stream has been given cannot be taken back.
  bool is_stream() const { return target_.empty(); }

 private:
  void open_stream(int descriptor);
  void open_beside_target();
  void link_unnamed();
  void move_into_place();

  std::string name_;  // for messages
  IfExists if_exists_;
  std::filesystem::path target_;
  std::filesystem::path temporary_;  // set while the unfinished file has a name
  int descriptor_ = -1;
  size_t dirty_bytes_ = 0;  // since the kernel was last told to start writing
};

// Opens, writes and commits.
void write_output(const std::filesystem::path& path, std::string_view content,
                  OutputFile::IfExists if_exists = OutputFile::IfExists::kReplace);

// Throws UsageError if `output` is one of `inputs` under any name. "-" is standard input.
void refuse_overwriting(const std::filesystem::path& output, std::span<const std::string> inputs);

}  // namespace joinbench::bench
