#include "workloads/csv/decoder.h"

#include <iconv.h>

#include <cstdint>
#include <cstring>
#include <numeric>
#include <utility>

#include "io/error.h"

namespace joinbench::workloads {
namespace {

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
