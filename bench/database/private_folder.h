// A folder for a database's named files, which is removed however the program ends.
//
// A cleanup process waits for the end of a pipe that we and our supervisors hold, and then removes
// the folder. If it is killed too, the folder's lock is free, and that tells a later run to remove
// it.
#pragma once

#include <sys/types.h>

#include <filesystem>
#include <optional>

#include "bench/database/child.h"

namespace joinbench::bench {

// Those in `parent` that this user made and that nobody holds.
void remove_abandoned_folders(const std::filesystem::path& parent);

class PrivateFolder {
 public:
  // It belongs to `owner`, if there is one, inside a folder that only we may enter. Throws IoError.
  PrivateFolder(const std::filesystem::path& parent, std::optional<UserAccount> owner);
  PrivateFolder(const PrivateFolder&) = delete;
  PrivateFolder& operator=(const PrivateFolder&) = delete;
  ~PrivateFolder() { remove(); }

  // Short, and valid only in this process.
  std::filesystem::path path() const;
  int descriptor() const { return inner_.number(); }
  // The cleanup process waits until every copy of it is closed.
  int hold() const { return hold_.number(); }

 private:
  void start_cleanup_process();
  void remove();

  std::filesystem::path outer_path_;
  Descriptor outer_;  // locked
  Descriptor inner_;
  Descriptor hold_;
  pid_t cleanup_process_ = -1;
};

}  // namespace joinbench::bench
