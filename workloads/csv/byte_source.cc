#include "workloads/csv/byte_source.h"

#include <fcntl.h>
#include <iconv.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <memory>
#include <numeric>
#include <system_error>
#include <utility>
#include <vector>

#include <fmt/format.h>
#define ZLIB_CONST
#include <zlib.h>

#include "io/clock.h"
#include "io/error.h"
#include "io/units.h"

namespace joinbench::workloads {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kGzipMagic = "\x1F\x8B";

struct Signature {
  std::string_view magic;
  std::string_view advice;
  size_t offset = 0;
};

constexpr std::string_view kTarAdvice =
    "a tar archive; unpack it, or pipe one file in with tar -xOf";
constexpr std::string_view kZstdAdvice = "packed with zstd; pipe it in through zstdcat";
constexpr std::string_view kLz4Advice = "packed with lz4; pipe it in through lz4cat";

constexpr auto kSignatures = std::to_array<Signature>({
    {"PK\x03\x04", "a zip archive or a spreadsheet; unpack it, or save it as CSV"},
    {"7z\xBC\xAF\x27\x1C", "a 7z archive; unpack it"},
    {"Rar!\x1A\x07", "a RAR archive; unpack it"},
    {"ustar\0"sv, kTarAdvice, 257},
    {"ustar  \0"sv, kTarAdvice, 257},
    {"\xD0\xCF\x11\xE0", "an Excel file; save it as CSV"},
    {kParquetMagic, "Parquet, which can be read only from a file of its own"},
    {"ARROW1\0"sv, "an Arrow or Feather file; export it as CSV"},
    {"Obj\x01", "an Avro file; export it as CSV"},
    {"SQLite format 3\0"sv, "an SQLite database; export the table as CSV"},
    {"\x28\xB5\x2F\xFD", kZstdAdvice},
    {"\x50\x2A\x4D\x18", kZstdAdvice},  // as pzstd begins
    {"\x04\x22\x4D\x18", kLz4Advice},
    {"\x02\x21\x4C\x18", kLz4Advice},
    {"\xFD\x37zXZ", "packed with xz; pipe it in through xzcat"},
    {"\x5D\0\0\x80"sv, "packed with lzma; pipe it in through xzcat"},
    {"1AY&SY", "packed with bzip2; pipe it in through bzcat", 4},  // after "BZh" and the level
    {"\x1F\x9D", "packed with compress; pipe it in through zcat"},
    {kGzipMagic, "packed with gzip twice; pipe it in through zcat"},
});

void refuse_other_format(const std::string& name, std::string_view start) {
  for (const auto& [magic, advice, offset] : kSignatures) {
    if (start.substr(std::min(offset, start.size())).starts_with(magic)) {
      throw io::UsageError(fmt::format("{} is {}", name, advice));
    }
  }
}

// zlib's own gzread would drop whatever follows the last gzip member without a word.
class InputFile {
 public:
  // Takes over the descriptor.
  InputFile(std::string name, int fd) : name_(std::move(name)), fd_(fd) {}
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;
  ~InputFile() {
    inflateEnd(&stream_);
    close(fd_);
  }

  size_t read(std::span<char> buffer) {
    const bool at_start = !std::exchange(started_, true);
    if (at_start && peek().starts_with(kGzipMagic)) start_gzip();
    const size_t count = gzip_ ? unpack(buffer) : copy(buffer);
    if (at_start) refuse_other_format(name_, {buffer.data(), count});
    return count;
  }

 private:
  size_t read_stored(std::span<char> buffer) const {
    size_t filled = 0;
    while (filled < buffer.size()) {
      const ssize_t count = ::read(fd_, buffer.data() + filled, buffer.size() - filled);
      const int cause = errno;
      io::check_stop();
      if (count == 0) break;
      if (count < 0 && cause != EINTR) throw io::IoError("reading " + name_, cause);
      filled += std::max<ssize_t>(count, 0);
    }
    return filled;
  }

  // The next stored bytes: enough to tell gzip by, unless the file ends.
  std::string_view peek() {
    if (const size_t kept = ahead_.size(); kept < kGzipMagic.size()) {
      if (kept > 0) std::memmove(stored_.data(), ahead_.data(), kept);
      ahead_ = {stored_.data(), kept + read_stored(std::span(stored_).subspan(kept))};
    }
    return ahead_;
  }

  size_t copy(std::span<char> buffer) {
    const size_t count = ahead_.copy(buffer.data(), buffer.size());
    ahead_.remove_prefix(count);
    return count + read_stored(buffer.subspan(count));
  }

  void start_gzip() {
    constexpr int kGzipOnly = 16;
    if (inflateInit2(&stream_, kGzipOnly + MAX_WBITS) != Z_OK) throw std::bad_alloc();
    gzip_ = in_member_ = true;
  }

  size_t unpack(std::span<char> buffer) {
    stream_.next_out = reinterpret_cast<Bytef*>(buffer.data());
    stream_.avail_out = buffer.size();
    while (stream_.avail_out > 0 && (in_member_ || start_next_member())) {
      const std::string_view packed = peek();
      stream_.next_in = reinterpret_cast<const Bytef*>(packed.data());
      stream_.avail_in = packed.size();
      const int status = inflate(&stream_, Z_NO_FLUSH);
      if (status != Z_OK && status != Z_STREAM_END) {
        throw io::UsageError(name_ +
                             " is a gzip file that is damaged or cut short; fetch it again");
      }
      ahead_.remove_prefix(packed.size() - stream_.avail_in);
      in_member_ = status == Z_OK;
    }
    return buffer.size() - stream_.avail_out;
  }

  // False at the end of the file, which may be padded with zeros to a whole block.
  bool start_next_member() {
    while (peek().starts_with('\0')) {
      ahead_.remove_prefix(1);
    }
    if (ahead_.empty()) return false;
    if (!ahead_.starts_with(kGzipMagic)) {
      throw io::UsageError(
          name_ +
          " has other bytes after its gzip data; if they are rows, pipe it in through zcat -f");
    }
    inflateReset(&stream_);
    return true;
  }

  std::string name_;
  int fd_;
  std::vector<char> stored_ = std::vector<char>(32 * io::kKiB);
  std::string_view ahead_;  // the part of stored_ that has not been used
  z_stream stream_ = {};
  bool started_ = false;
  bool gzip_ = false;
  bool in_member_ = false;
};

iconv_t open_converter(const std::string& encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  return reinterpret_cast<intptr_t>(converter) == -1 ? nullptr : converter;
}

// Of a whole piece. Its fixed length lets the compiler use vectors.
bool is_ascii(const char* piece) {
  return std::accumulate(piece, piece + Decoder::kPieceBytes, uint8_t{0}, std::bit_or<uint8_t>()) <
         0x80;
}

}  // namespace

ByteSource open_file(const std::filesystem::path& path) {
  const bool standard_input = path == "-";
  const std::string name = standard_input ? "standard input" : path.string();
  const int fd = standard_input ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (fd < 0) {
    throw io::UsageError(fmt::format("cannot open {}: {}; check the path", name,
                                     std::generic_category().message(errno)));
  }
  auto file = std::make_shared<InputFile>(name, fd);
  struct stat status = {};
  fstat(fd, &status);
  if (S_ISDIR(status.st_mode)) throw io::UsageError(name + " is a folder; name a file in it");
  return {name, [file](std::span<char> buffer) { return file->read(buffer); }};
}

ByteSource open_bytes(std::string name, std::string_view bytes) {
  return {std::move(name), [bytes](std::span<char> buffer) mutable {
            const size_t count = bytes.copy(buffer.data(), buffer.size());
            bytes.remove_prefix(count);
            return count;
          }};
}

bool can_decode(const std::string& encoding) {
  iconv_t converter = open_converter(encoding);
  return converter != nullptr && iconv_close(converter) == 0;
}

Decoder::Decoder(ByteSource source, const std::string& encoding)
    : source_(std::move(source)),
      utf8_(encoding == "utf-8"),
      converter_(open_converter(encoding), iconv_close) {
  if (!converter_) throw io::UsageError("this system's iconv cannot read " + encoding);
}

std::optional<std::string_view> Decoder::next() {
  if (!ended_) {
    raw_bytes_ += source_.read(std::span(raw_).subspan(raw_bytes_));
    ended_ = raw_bytes_ < raw_.size();
  }
  // iconv would take longer over it than the parser does.
  if (utf8_ && !ended_ && is_ascii(raw_.data())) {
    return std::string_view(raw_.data(), std::exchange(raw_bytes_, 0));
  }
  char* from = raw_.data();
  char* to = converted_.data();
  size_t room_bytes = converted_.size();
  // Whatever stops iconv, it stops there again in the next call, and then with nothing done.
  iconv(converter_.get(), &from, &raw_bytes_, &to, &room_bytes);
  std::memmove(raw_.data(), from, raw_bytes_);
  if (to == converted_.data()) {
    if (raw_bytes_ > 0) return std::nullopt;
    // In some encodings an accent may follow its letter, so iconv keeps the last until the end.
    iconv(converter_.get(), nullptr, nullptr, &to, &room_bytes);
  }
  return std::string_view(converted_.data(), to);
}

}  // namespace joinbench::workloads
