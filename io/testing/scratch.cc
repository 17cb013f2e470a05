#include "io/testing/scratch.h"

#include <cerrno>
#include <cstdlib>

#include "io/error.h"

namespace joinbench::io::testing {

Scratch::Scratch() {
  std::string name = std::filesystem::current_path() / "scratch-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw IoError("cannot create " + name, errno);
  path_ = name;
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

RuntimeConfig Scratch::config(size_t memory_bytes, size_t threads) const {
  return {.spill_folders = {folder()}, .memory_bytes = memory_bytes, .threads = threads};
}

bool is_available(SpillIo way) { return !why_unavailable(way, Scratch().folder()); }

}  // namespace joinbench::io::testing
