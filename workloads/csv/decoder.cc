#include "workloads/csv/decoder.h"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <utility>

#include <fmt/format.h>

#include "io/error.h"
#include "workloads/csv/record.h"

namespace joinbench::workloads {
namespace {

constexpr size_t kLongestLetter = 4;
constexpr std::string_view kUtf8 = "utf-8";

constexpr std::array<std::pair<std::string_view, std::string_view>, 5> kMarks = {{
    {"\xEF\xBB\xBF", kUtf8},
    {{"\xFF\xFE\0\0", 4}, "utf-32le"},
    {{"\0\0\xFE\xFF", 4}, "utf-32be"},
    {"\xFF\xFE", "utf-16le"},
    {"\xFE\xFF", "utf-16be"},
}};

bool is_ascii(char byte) { return static_cast<unsigned char>(byte) < 0x80; }

size_t skip_ascii(std::string_view text, size_t at) {
  for (std::array<uint64_t, 4> words; at + sizeof words <= text.size(); at += sizeof words) {
    std::memcpy(words.data(), text.data() + at, sizeof words);
    if (((words[0] | words[1] | words[2] | words[3]) & 0x8080808080808080U) != 0) break;
  }
  while (at < text.size() && is_ascii(text[at])) {
    ++at;
  }
  return at;
}

// The length of the UTF-8 letter beyond ASCII that begins the text, or 0 if there is none.
size_t letter_bytes(std::string_view text) {
  constexpr std::array<uint32_t, 5> kSmallest = {0, 0, 0x80, 0x800, 0x10000};
  const auto lead = static_cast<unsigned char>(text.front());
  const size_t length = std::countl_one(lead);
  if (length < 2 || length > kLongestLetter || length > text.size()) return 0;
  uint32_t code = lead & (0x7FU >> length);
  for (const unsigned char byte : text.substr(1, length - 1)) {
    if ((byte & 0xC0U) != 0x80) return 0;
    code = code << 6U | (byte & 0x3FU);
  }
  const bool surrogate = code >= 0xD800 && code < 0xE000;
  return code < kSmallest[length] || code > 0x10FFFF || surrogate ? 0 : length;
}

size_t utf8_prefix_bytes(std::string_view text) {
  size_t at = skip_ascii(text, 0);
  while (at < text.size()) {
    const size_t length = letter_bytes(text.substr(at));
    if (length == 0) break;
    at = skip_ascii(text, at + length);
  }
  return at;
}

// Western languages put accents between plain letters. Four in a row are another script, and the
// UTF-8 form of an accent means that the file mixes encodings.
size_t western_prefix_bytes(std::string_view text) {
  for (size_t at = skip_ascii(text, 0); at < text.size(); at = skip_ascii(text, at + 1)) {
    const std::string_view ahead = text.substr(at, kLongestLetter);
    const bool other_script =
        ahead.size() == kLongestLetter && std::ranges::none_of(ahead, is_ascii);
    const size_t length = letter_bytes(ahead);
    const bool utf8 = length > 2 || (length == 2 && ahead.front() == '\xC3');
    if (other_script || utf8) return at;
  }
  return text.size();
}

// Mostly ASCII text in UTF-16 has a zero in every other byte.
std::string_view unmarked_utf16(std::string_view start) {
  start = start.substr(0, 256);
  std::array<size_t, 2> zeros = {};
  for (size_t at = 0; at < start.size(); ++at) {
    zeros[at % 2] += start[at] == '\0' ? 1 : 0;
  }
  if (std::max(zeros[0], zeros[1]) <= start.size() / 4) return "";
  return zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
}

iconv_t open_converter(const std::string& encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  return reinterpret_cast<intptr_t>(converter) == -1 ? nullptr : converter;
}

}  // namespace

bool can_decode(const std::string& encoding) {
  iconv_t converter = open_converter(encoding);
  return converter != nullptr && iconv_close(converter) == 0;
}

Decoder::Decoder(ByteSource source, std::string encoding)
    : source_(std::move(source)),
      encoding_(std::move(encoding)),
      converter_(nullptr, iconv_close),
      raw_(kPieceBytes) {}

std::string_view Decoder::next() {
  while (true) {
    // A letter that the last piece cut in two is completed before it is judged.
    if (pending_.size() < kLongestLetter && !ended_) refill();
    if (!std::exchange(started_, true)) read_mark();
    if (pending_.empty()) return held_back();
    const size_t before_bytes = pending_.size();
    const std::string_view text = decode();
    if (!text.empty()) return text;
    if (pending_.size() == before_bytes) {
      throw UndecodableText(guessed_ ? "the text is neither UTF-8 nor, by its look, Windows-1252"
                                     : "the text is not valid " + encoding_);
    }
  }
}

void Decoder::refill() {
  const size_t kept = pending_.size();
  if (kept > 0) std::memmove(raw_.data(), pending_.data(), kept);
  const size_t added = source_.read(std::span(raw_).subspan(kept));
  pending_ = {raw_.data(), kept + added};
  ended_ = pending_.size() < raw_.size();
}

void Decoder::read_mark() {
  for (const auto& [mark, encoding] : kMarks) {
    if (pending_.starts_with(mark)) {
      take(mark.size());
      use(std::string(encoding));
      return;
    }
  }
  use(encoding_.empty() ? std::string(unmarked_utf16(pending_)) : encoding_);
}

void Decoder::use(std::string encoding) {
  encoding_ = std::move(encoding);
  if (encoding_.empty() || encoding_ == kUtf8) return;
  converter_.reset(open_converter(encoding_));
  if (!converter_) throw UndecodableText("this system's iconv cannot read " + encoding_);
  converted_.resize(kPieceBytes);
}

std::string_view Decoder::decode() {
  if (encoding_.empty()) {
    if (is_ascii(pending_.front())) return take(skip_ascii(pending_, 0));
    guessed_ = letter_bytes(pending_) == 0;
    use(guessed_ ? "windows-1252" : std::string(kUtf8));
  }
  if (!converter_) return take(utf8_prefix_bytes(pending_));
  return convert(guessed_ ? western_prefix_bytes(pending_) : pending_.size());
}

std::string_view Decoder::take(size_t bytes) {
  const std::string_view taken = pending_.substr(0, bytes);
  pending_.remove_prefix(bytes);
  return taken;
}

// Whatever stops iconv, the caller sees how far it came.
std::string_view Decoder::convert(size_t bytes) {
  char* from = raw_.data() + (pending_.data() - raw_.data());
  size_t left_bytes = bytes;
  char* to = converted_.data();
  size_t room_bytes = converted_.size();
  iconv(converter_.get(), &from, &left_bytes, &to, &room_bytes);
  take(bytes - left_bytes);
  return {converted_.data(), converted_.size() - room_bytes};
}

// In some encodings an accent may follow its letter, so iconv keeps the last until told of the end.
std::string_view Decoder::held_back() {
  if (!converter_) return {};
  char* to = converted_.data();
  size_t room_bytes = converted_.size();
  iconv(converter_.get(), nullptr, nullptr, &to, &room_bytes);
  return {converted_.data(), converted_.size() - room_bytes};
}

std::string decode_text(const std::string& name, std::string_view bytes) {
  Decoder decoder(open_bytes(name, bytes), "");
  std::string text;
  try {
    for (std::string_view piece = decoder.next(); !piece.empty(); piece = decoder.next()) {
      text += piece;
    }
  } catch (const UndecodableText& error) {
    throw io::UsageError(fmt::format("{}:{}: {}; save the file with the encoding UTF-8", name,
                                     count_line_ends(text) + 1, error.what()));
  }
  return text;
}

}  // namespace joinbench::workloads
