// Rows, in the two formats that every algorithm handles through Layout.
//
//   fixed     key (8-byte integer) | payload
//   variable  key word (8) | row bytes (4) | key bytes (4) | key | payload
//
// Both begin with a word that orders like the key, so most comparisons need nothing else. For
// fixed rows it is the key. For variable rows it holds the key's first eight bytes, and the key is
// in a form that compares with memcmp whatever its columns are. Only variable rows can have a NULL
// key. The two inputs of a join are both fixed or both variable.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>

namespace joinbench::joins {

using Row = const std::byte*;
using Bytes = std::span<const std::byte>;

// Rows travel in batches of at most this many.
inline constexpr size_t kBatchRows = 256;
using Batch = std::span<const Row>;

inline constexpr size_t kCacheLineBytes = 64;
inline constexpr size_t kWordBytes = 8;
inline constexpr size_t kVariableHeaderBytes = 16;
inline constexpr size_t kVariableAlignment = 4;
inline constexpr uint32_t kNullKeyFlag = 1U << 31U;
inline constexpr size_t kMaxRowBytes = (16U << 20U) - 64;

template <typename T>
T load(const std::byte* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <typename T>
void store(std::byte* to, T value) {
  std::memcpy(to, &value, sizeof value);
}

// As memcpy, but a short row takes no call: it is moved in pieces of a constant size, which may
// overlap. Where sizes vary, more pieces cost less than a branch that goes astray.
inline void copy_bytes(std::byte* to, const std::byte* from, size_t bytes, bool sizes_vary) {
  const auto copy_pieces = [&](size_t pieces, size_t piece_bytes) {
#pragma GCC unroll 4
    for (size_t piece = 0; piece < pieces; ++piece) {
      const size_t offset = std::min(piece * piece_bytes, bytes - piece_bytes);
      std::memcpy(to + offset, from + offset, piece_bytes);
    }
  };
  if (bytes < 16 || bytes > 128) {
    std::memcpy(to, from, bytes);
  } else if (bytes <= 32) {
    copy_pieces(2, 16);
  } else if (bytes <= 64 && !sizes_vary) {
    copy_pieces(2, 32);
  } else {
    copy_pieces(4, 32);
  }
}

inline Bytes bytes_of(const uint64_t& value) { return std::as_bytes(std::span(&value, 1)); }

inline uint64_t key_word(Row row) { return load<uint64_t>(row); }

struct Layout {
  uint32_t fixed_bytes = 0;  // 0 for variable rows
  uint32_t page_bytes = 4096;

  bool fixed() const { return fixed_bytes != 0; }

  size_t size(Row row) const { return fixed() ? fixed_bytes : load<uint32_t>(row + 8); }
  // The distance to the next row in a page.
  size_t stride(Row row) const { return stride_for(size(row)); }
  size_t stride_for(size_t row_bytes) const {
    return fixed() ? fixed_bytes : (row_bytes + kVariableAlignment - 1) & ~(kVariableAlignment - 1);
  }
  Bytes bytes(Row row) const { return {row, size(row)}; }

  bool null_key(Row row) const { return !fixed() && load<uint32_t>(row + 12) == kNullKeyFlag; }
  // Empty if NULL.
  Bytes key(Row row) const {
    if (fixed()) return {row, kWordBytes};
    return {row + kVariableHeaderBytes, load<uint32_t>(row + 12) & ~kNullKeyFlag};
  }
  size_t payload_offset(Row row) const {
    return fixed() ? kWordBytes : kVariableHeaderBytes + key(row).size();
  }
  Bytes payload(Row row) const { return bytes(row).subspan(payload_offset(row)); }

  // Negative, zero or positive. `b` may have another layout of the same format.
  int compare(Row a, Row b) const {
    const uint64_t word_a = key_word(a);
    const uint64_t word_b = key_word(b);
    if (word_a != word_b) return word_a < word_b ? -1 : 1;
    return fixed() ? 0 : compare_bytes(key(a), key(b));
  }
  bool same_key(Row a, Row b) const {
    if (key_word(a) != key_word(b)) return false;
    if (fixed()) return true;
    const size_t key_bytes = key(a).size();
    if (key_bytes != key(b).size()) return false;
    if (key_bytes > 2 * kWordBytes) return compare_bytes(key(a), key(b)) == 0;
    // The word that ends the key has all that the first one lacks.
    const size_t last = kVariableHeaderBytes + key_bytes - kWordBytes;
    return key_bytes <= kWordBytes || load<uint64_t>(a + last) == load<uint64_t>(b + last);
  }

  // Copies a row and returns its stride.
  size_t copy(std::byte* to, Row row) const {
    const size_t row_bytes = size(row);
    copy_bytes(to, row, row_bytes, !fixed());
    return stride_for(row_bytes);
  }

  static int compare_bytes(Bytes a, Bytes b) {
    const int order = std::memcmp(a.data(), b.data(), std::min(a.size(), b.size()));
    return order != 0 ? order : static_cast<int>(a.size()) - static_cast<int>(b.size());
  }
};

// Calls work(layout), of which the compiler makes a copy for each format. So the loops in it do not
// ask for every row which format it has. A key with a RID, or with one column, gets a copy too: so
// narrow a row costs less to move than to ask for its size.
template <typename Work>
[[gnu::flatten]] void with_format(Layout layout, Work work) {
  if (layout.fixed_bytes == 2 * kWordBytes) return work(Layout{2 * kWordBytes, layout.page_bytes});
  layout.fixed() ? work(layout) : work(Layout{0, layout.page_bytes});
}

// A row's key on its own.
struct RowKey {
  uint64_t word;
  Bytes bytes;  // empty for fixed rows, whose word is all of it

  static RowKey of(Layout layout, Row row) {
    return {key_word(row), layout.fixed() ? Bytes() : layout.key(row)};
  }
  bool operator<(const RowKey& other) const {
    if (word != other.word) return word < other.word;
    if (bytes.empty() || other.bytes.empty()) return bytes.size() < other.bytes.size();
    return Layout::compare_bytes(bytes, other.bytes) < 0;
  }
};

// Anything that yields rows, a batch at a time.
class RowSource {
 public:
  virtual ~RowSource() = default;
  // The rows are valid until the next call. Empty at the end, and ever after.
  virtual Batch next() = 0;
};

}  // namespace joinbench::joins
