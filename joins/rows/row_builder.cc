#include "joins/rows/row_builder.h"

#include <array>
#include <bit>
#include <utility>

#include <fmt/format.h>

#include "io/error.h"
#include "io/units.h"

namespace joinbench::joins {
namespace {

uint64_t big_endian(uint64_t value) {
  return std::endian::native == std::endian::big ? value : __builtin_bswap64(value);
}

}  // namespace

inline void RowBuilder::append(const void* data, size_t bytes) {
  if (bytes == 0) return;
  if (bytes_ + bytes > row_.size()) row_.resize(bytes_ + bytes);
  copy_bytes(&row_[bytes_], static_cast<const std::byte*>(data), bytes, /*sizes_vary=*/true);
  bytes_ += bytes;
}

void RowBuilder::add_integer(uint64_t value) {
  if (open_text_ != 0) close_text();
  value = big_endian(value);
  append(&value, sizeof value);
}

void RowBuilder::add_text(std::string_view text) {
  if (open_text_ != 0) close_text();
  open_text_ = bytes_;
  append(text.data(), text.size());
}

// Text that another column follows must show where it ends, without upsetting the order: each zero
// byte in it becomes 00 FF, and 00 00 closes it.
void RowBuilder::close_text() {
  const Bytes text = Bytes(row_).first(bytes_).subspan(std::exchange(open_text_, 0));
  if (std::ranges::find(text, std::byte{0}) != text.end()) {
    bytes_ -= text.size();
    for (const std::byte letter : std::vector(text.begin(), text.end())) {
      append(&letter, 1);
      if (letter == std::byte{0}) append("\xFF", 1);
    }
  }
  append("\0\0", 2);
}

Row RowBuilder::finish(Bytes payload) {
  if (null_) bytes_ = kVariableHeaderBytes;
  const size_t key_bytes = bytes_ - kVariableHeaderBytes;
  require_row_size(bytes_ + payload.size());
  append(payload.data(), payload.size());
  store<uint64_t>(row_.data(), word_at({row_.data() + kVariableHeaderBytes, key_bytes}, 0));
  store<uint32_t>(row_.data() + 8, bytes_);
  store<uint32_t>(row_.data() + 12, null_ ? kNullKeyFlag : key_bytes);
  return row_.data();
}

void require_row_size(size_t bytes) {
  if (bytes <= kMaxRowBytes) return;
  throw io::UsageError(fmt::format("a row of {}, its key included, is above the limit of {}",
                                   io::format_size(bytes), io::format_size(kMaxRowBytes)));
}

uint64_t word_at(Bytes key, size_t offset) {
  if (key.size() >= offset + kWordBytes) return big_endian(load<uint64_t>(key.data() + offset));
  std::array<std::byte, kWordBytes> padded{};
  if (key.size() > offset) std::memcpy(padded.data(), key.data() + offset, key.size() - offset);
  return big_endian(load<uint64_t>(padded.data()));
}

size_t write_with_payload(std::byte* to, Layout layout, Row row, Bytes payload, Bytes more) {
  std::byte* end = std::copy_n(row, layout.payload_offset(row), to);
  end = std::copy(payload.begin(), payload.end(), end);
  end = std::copy(more.begin(), more.end(), end);
  if (!layout.fixed()) store<uint32_t>(to + 8, end - to);
  return end - to;
}

size_t write_with_word(std::byte* to, Layout layout, uint64_t word, Bytes payload, Bytes more) {
  std::array<std::byte, kVariableHeaderBytes + kWordBytes> key{};
  store<uint64_t>(key.data(), word);
  store<uint32_t>(key.data() + 12, kWordBytes);
  store<uint64_t>(key.data() + kVariableHeaderBytes, big_endian(word));
  return write_with_payload(to, layout, key.data(), payload, more);
}

}  // namespace joinbench::joins
