#include "bench/output/output_file.h"

#include <dirent.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <memory>
#include <optional>
#include <random>
#include <system_error>

#include <fmt/format.h>

#include "io/error.h"

namespace joinbench::bench {
namespace {

namespace fs = std::filesystem;

constexpr mode_t kNewFileMode = 0666;  // less the umask

[[noreturn]] void refuse(std::string_view name, std::string_view cause) {
  throw io::UsageError(fmt::format("cannot write {}: {}; choose another --output", name, cause));
}

[[noreturn]] void refuse(std::string_view name, int code) {
  refuse(name, std::generic_category().message(code));
}

// Also follows a link to a file that does not exist yet, as a shell's redirection does.
fs::path follow_links(fs::path path) {
  constexpr int kMostLinks = 40;
  std::error_code ignored;
  for (int i = 0; i < kMostLinks && fs::is_symlink(path, ignored); ++i) {
    path = path.parent_path() / fs::read_symlink(path);
  }
  return path;
}

// Replacing the file behind such a name would defeat the shell's `>>`.
std::optional<int> inherited_descriptor(const std::string& path) {
  if (path.empty() || path == "-" || path == "/dev/stdout") return STDOUT_FILENO;
  if (path == "/dev/stderr") return STDERR_FILENO;
  for (const std::string_view folder : {"/dev/fd/", "/proc/self/fd/"}) {
    if (!path.starts_with(folder)) continue;
    const std::string number = path.substr(folder.size());
    const bool numeric = number.find_first_not_of("0123456789") == std::string::npos;
    if (numeric && !number.empty() && number.size() < 8) return std::stoi(number);
  }
  return std::nullopt;
}

fs::path folder_of(const fs::path& file) {
  return file.has_parent_path() ? file.parent_path() : ".";
}

fs::path temporary_name(const fs::path& target) {
  return folder_of(target) / fmt::format(".joinbench-{:08x}.part", std::random_device()());
}

std::string proc_name(int descriptor) { return fmt::format("/proc/self/fd/{}", descriptor); }

// EINVAL means that the filesystem has no such thing.
void sync(int descriptor, const std::string& name) {
  if (fsync(descriptor) == 0 || errno == EINVAL) return;
  const int code = errno;
  throw io::IoError("cannot write " + name, code);
}

}  // namespace

OutputFile::OutputFile(const fs::path& path, IfExists if_exists)
    : name_(fmt::format("'{}'", path.string())), if_exists_(if_exists) {
  if (const std::optional<int> inherited = inherited_descriptor(path.string())) {
    if (*inherited == STDOUT_FILENO) name_ = "standard output";
    std::fflush(stdout);
    open_stream(fcntl(*inherited, F_DUPFD_CLOEXEC, 0));
    return;
  }
  struct stat status {};
  const bool exists = stat(path.c_str(), &status) == 0;
  if (!exists && errno != ENOENT) refuse(name_, errno);
  if (exists && S_ISDIR(status.st_mode)) refuse(name_, "it is a folder");
  if (exists && S_ISBLK(status.st_mode)) refuse(name_, "it is a block device");
  if (exists && !S_ISREG(status.st_mode)) {
    open_stream(open(path.c_str(), O_WRONLY | O_CLOEXEC));
    return;
  }
  if (exists && if_exists == IfExists::kRefuse) refuse(name_, "it exists already");
  if (exists && access(path.c_str(), W_OK) != 0) refuse(name_, errno);
  target_ = follow_links(path);
  if (!target_.has_filename()) refuse(name_, "it names a folder");
  open_beside_target();
  // Some filesystems have no permissions to keep, so a failure here is no error.
  if (exists) fchmod(descriptor_, status.st_mode & ACCESSPERMS);
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void OutputFile::open_stream(int descriptor) {
  if (descriptor < 0) refuse(name_, errno);
  descriptor_ = descriptor;
}

void OutputFile::open_beside_target() {
  const fs::path folder = folder_of(target_);
  descriptor_ = open(folder.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, kNewFileMode);
  if (descriptor_ >= 0) {
    // Without privileges, an unnamed file can only be given a name through /proc.
    if (access(proc_name(descriptor_).c_str(), F_OK) == 0) return;
    close(descriptor_);
  }
  const fs::path name = temporary_name(target_);
  descriptor_ = open(name.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, kNewFileMode);
  if (descriptor_ < 0 && errno == ENOENT) {
    refuse(name_, fmt::format("the folder '{}' does not exist", folder.string()));
  }
  if (descriptor_ < 0) refuse(name_, errno);
  temporary_ = name;
}

void OutputFile::write(std::string_view bytes) {
  JB_CHECK(descriptor_ >= 0);
  // Otherwise the sync at the end would wait for all of a large file. A failure shows there.
  constexpr size_t kWriteBehindBytes = 16 << 20;
  if (!is_stream() && dirty_bytes_ >= kWriteBehindBytes) {
    sync_file_range(descriptor_, 0, 0, SYNC_FILE_RANGE_WRITE);
    dirty_bytes_ = 0;
  }
  dirty_bytes_ += bytes.size();
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(static_cast<size_t>(written));
    } else if (errno == EAGAIN) {  // an inherited pipe may be non-blocking
      pollfd writable{descriptor_, POLLOUT, 0};
      poll(&writable, 1, -1);
    } else if (errno != EINTR) {
      const int code = errno;
      if (code == EPIPE) throw ReaderLeft("cannot write " + name_, code);
      throw io::IoError("cannot write " + name_, code);
    }
  }
}

void OutputFile::commit() {
  JB_CHECK(descriptor_ >= 0);
  if (!is_stream()) {
    // Otherwise the name could reach the disk before the bytes do.
    sync(descriptor_, name_);
    if (temporary_.empty()) link_unnamed();
    if (!temporary_.empty()) move_into_place();
    // A folder that may be written but not read cannot be opened to be synced.
    const std::unique_ptr<DIR, int (*)(DIR*)> folder(opendir(folder_of(target_).c_str()), closedir);
    sync(folder ? dirfd(folder.get()) : descriptor_, name_);
  }
  close(descriptor_);
  descriptor_ = -1;
}

// A link cannot replace a file, so an existing target takes a detour through a temporary name.
void OutputFile::link_unnamed() {
  const std::string source = proc_name(descriptor_);
  for (const fs::path& name : {target_, temporary_name(target_)}) {
    if (linkat(AT_FDCWD, source.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0) {
      if (name != target_) temporary_ = name;
      return;
    }
    if (errno != EEXIST) break;
  }
  const int code = errno;
  throw io::IoError("cannot create " + name_, code);
}

void OutputFile::move_into_place() {
  if (if_exists_ == IfExists::kRefuse && fs::exists(target_)) refuse(name_, "it exists already");
  if (rename(temporary_.c_str(), target_.c_str()) != 0) {
    const int code = errno;
    throw io::IoError("cannot replace " + name_, code);
  }
  temporary_.clear();
}

void write_output(const fs::path& path, std::string_view content, OutputFile::IfExists if_exists) {
  OutputFile file(path, if_exists);
  file.write(content);
  file.commit();
}

void refuse_overwriting(const fs::path& output, std::span<const std::string> inputs) {
  struct stat target {};
  const std::optional<int> inherited = inherited_descriptor(output.string());
  const int failed = inherited ? fstat(*inherited, &target) : stat(output.c_str(), &target);
  if (failed != 0 || !S_ISREG(target.st_mode)) return;
  for (const std::string& input : inputs) {
    struct stat source {};
    if ((input == "-" ? fstat(STDIN_FILENO, &source) : stat(input.c_str(), &source)) != 0) continue;
    if (source.st_dev == target.st_dev && source.st_ino == target.st_ino) {
      throw io::UsageError(
          fmt::format("the output would overwrite the input '{}'; choose another --output", input));
    }
  }
}

}  // namespace joinbench::bench
