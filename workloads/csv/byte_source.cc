#include "workloads/csv/byte_source.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <memory>
#include <system_error>
#include <utility>

#include <fmt/format.h>
#include <zlib.h>

#include "io/clock.h"
#include "io/error.h"

namespace joinbench::workloads {
namespace {

struct Signature {
  std::string_view magic;
  std::string_view advice;
};

constexpr std::array<Signature, 7> kSignatures = {{
    {"PK\x03\x04", "a zip archive or a spreadsheet; unpack it, or save it as CSV"},
    {"\xD0\xCF\x11\xE0", "an Excel file; save it as CSV"},
    {"PAR1\x15", "a Parquet file; export it as CSV"},
    {{"SQLite format 3\0", 16}, "an SQLite database; export the table as CSV"},
    {"\x28\xB5\x2F\xFD", "packed with zstd; pipe it in through zstdcat"},
    {"\xFD\x37zXZ", "packed with xz; pipe it in through xzcat"},
    {"BZh91AY&SY", "packed with bzip2; pipe it in through bzcat"},
}};

// zlib passes a file that is not gzip through as it is.
class GzipFile {
 public:
  GzipFile(std::string name, int fd, uint64_t size_bytes)
      : name_(std::move(name)), file_(gzdopen(fd, "rb"), gzclose), size_bytes_(size_bytes) {
    if (!file_) throw std::bad_alloc();
    gzbuffer(file_.get(), 32 * 1024);
  }

  size_t read(std::span<char> buffer) {
    const int count = gzread(file_.get(), buffer.data(), buffer.size());
    const int cause = errno;
    io::check_stop();
    int status = Z_OK;
    gzerror(file_.get(), &status);
    if (status == Z_ERRNO) throw io::IoError("reading " + name_, cause);
    if (status != Z_OK) {
      throw io::UsageError(name_ + " is a gzip file that is damaged or cut short; fetch it again");
    }
    if (std::exchange(at_start_, false)) refuse_binary({buffer.data(), static_cast<size_t>(count)});
    return count;
  }

  double progress() const {
    if (size_bytes_ == 0) return 0;
    return static_cast<double>(gzoffset(file_.get())) / static_cast<double>(size_bytes_);
  }

 private:
  void refuse_binary(std::string_view start) const {
    for (const Signature& signature : kSignatures) {
      if (start.starts_with(signature.magic)) {
        throw io::UsageError(fmt::format("{} is {}", name_, signature.advice));
      }
    }
  }

  std::string name_;
  std::unique_ptr<gzFile_s, int (*)(gzFile)> file_;
  uint64_t size_bytes_;
  bool at_start_ = true;
};

}  // namespace

ByteSource open_file(const std::filesystem::path& path) {
  const bool standard_input = path == "-";
  const std::string name = standard_input ? "standard input" : path.string();
  const int fd = standard_input ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (fd < 0) {
    throw io::UsageError(fmt::format("cannot open {}: {}; check the path", name,
                                     std::generic_category().message(errno)));
  }
  struct stat status = {};
  fstat(fd, &status);
  auto file = std::make_shared<GzipFile>(name, fd, S_ISREG(status.st_mode) ? status.st_size : 0);
  if (S_ISDIR(status.st_mode)) throw io::UsageError(name + " is a folder; name a file in it");
  return {name, [file](std::span<char> buffer) { return file->read(buffer); },
          [file] { return file->progress(); }};
}

ByteSource open_bytes(std::string name, std::string_view bytes) {
  return {std::move(name), [bytes](std::span<char> buffer) mutable {
            const size_t count = bytes.copy(buffer.data(), buffer.size());
            bytes.remove_prefix(count);
            return count;
          }};
}

}  // namespace joinbench::workloads
