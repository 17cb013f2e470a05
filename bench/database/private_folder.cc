#include "bench/database/private_folder.h"

#include <spawn.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include <cstdlib>
#include <string>

#include <fmt/format.h>

namespace joinbench::bench {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kFolderPattern = "joinbench-database.XXXXXX";
constexpr std::string_view kFolderPrefix = kFolderPattern.substr(0, kFolderPattern.find('X'));
// It is made once the lock is held, so a folder without it is still being made, or is not ours.
constexpr const char* kInnerName = "joinbench-instance";

Descriptor open_folder(int parent, const char* name) {
  return Descriptor(openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC));
}

}  // namespace

void remove_abandoned_folders(const fs::path& parent) {
  std::error_code error;
  for (fs::directory_iterator entry(parent, error), end; entry != end; entry.increment(error)) {
    const std::string name = entry->path().filename();
    if (!name.starts_with(kFolderPrefix) || name.size() != kFolderPattern.size()) continue;
    const Descriptor folder = open_folder(AT_FDCWD, entry->path().c_str());
    struct stat status {};
    if (fstat(folder.number(), &status) == 0 && status.st_uid == geteuid() &&
        faccessat(folder.number(), kInnerName, F_OK, 0) == 0 &&
        flock(folder.number(), LOCK_EX | LOCK_NB) == 0) {
      fs::remove_all(entry->path(), error);
    }
  }
}

PrivateFolder::PrivateFolder(const fs::path& parent, std::optional<UserAccount> owner) {
  const std::string failure =
      fmt::format("cannot make a database's folder in '{}'", parent.string());
  std::string name = fs::absolute(parent) / kFolderPattern;
  if (mkdtemp(name.data()) == nullptr) throw io::IoError(failure, errno);
  outer_path_ = name;
  try {
    start_cleanup_process();
    outer_ = open_folder(AT_FDCWD, name.c_str());
    flock(outer_.number(), LOCK_EX);  // where there are no locks, no later run gets one either
    if (mkdirat(outer_.number(), kInnerName, S_IRWXU) != 0) throw io::IoError(failure, errno);
    inner_ = open_folder(outer_.number(), kInnerName);
    if (!inner_.is_open()) throw io::IoError(failure, errno);
    if (owner && fchown(inner_.number(), owner->user, owner->group) != 0) {
      throw io::IoError("cannot give a database's folder to a user other than root", errno);
    }
  } catch (...) {
    remove();
    throw;
  }
}

fs::path PrivateFolder::path() const { return fmt::format("/proc/self/fd/{}", inner_.number()); }

void PrivateFolder::start_cleanup_process() {
  Pipe pipe;
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_adddup2(&files, pipe.reading.number(), STDIN_FILENO);
  posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
  posix_spawn_file_actions_adddup2(&files, STDOUT_FILENO, STDERR_FILENO);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID);
  const std::array<const char*, 6> arguments = {
      "sh",   "-c", "read -r _; command -p rm -rf -- \"$1\"", "cleanup", outer_path_.c_str(),
      nullptr};
  const std::array<char*, 1> no_environment = {nullptr};
  const int error = posix_spawn(&cleanup_process_, "/bin/sh", &files, &attributes,
                                const_cast<char* const*>(arguments.data()), no_environment.data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  if (error != 0) throw io::IoError("cannot start /bin/sh", error);
  hold_ = std::move(pipe.writing);
}

void PrivateFolder::remove() {
  std::error_code ignored;
  fs::remove_all(outer_path_, ignored);
  hold_ = Descriptor();
  if (cleanup_process_ > 0) TEMP_FAILURE_RETRY(waitpid(cleanup_process_, nullptr, 0));
}

}  // namespace joinbench::bench
