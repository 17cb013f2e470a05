// A folder on a real disk for one test.
#pragma once

#include <filesystem>

#include "io/runtime.h"

namespace joinbench::io::testing {

// Made under the working directory, and removed with its contents.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  const std::filesystem::path& path() const { return path_; }
  Folder folder() const { return Folder(path_); }
  RuntimeConfig config(size_t memory_bytes, size_t threads = 1) const;

 private:
  std::filesystem::path path_;
};

// Whether scratch folders offer it.
bool is_available(SpillIo way);

}  // namespace joinbench::io::testing
