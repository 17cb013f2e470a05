#include "joins/rows/page.h"

#include <cerrno>

#include <fmt/format.h>
#include <xxhash.h>

#include "io/error.h"
#include "io/units.h"

// Where the library was built with it, this picks the widest vector instructions at run time.
extern "C" [[gnu::weak]] XXH64_hash_t XXH3_64bits_dispatch(const void* input, size_t length);

namespace joinbench::joins {
namespace {

uint64_t checksum(Bytes page) {
  const auto hash = XXH3_64bits_dispatch != nullptr ? XXH3_64bits_dispatch : XXH3_64bits;
  return hash(page.data(), page.size() - sizeof(uint64_t));
}

template <typename Page>
auto* checksum_field(Page page) {
  return page.data() + page.size() - sizeof(uint64_t);
}

// Of what follows the first key in a compressed page.
struct Lengths {
  uint32_t plain_bytes;
  uint32_t compressed_bytes;
};

size_t lengths_offset(Layout layout) { return page_capacity_bytes(layout) - sizeof(Lengths); }

bool holds_rows(Layout layout, Bytes bytes, size_t rows) {
  if (layout.fixed()) return rows * layout.fixed_bytes <= bytes.size();
  for (; rows > 0; --rows) {
    if (bytes.size() < kVariableHeaderBytes) return false;
    const size_t stride = layout.stride(bytes.data());
    if (stride > bytes.size() || layout.payload_offset(bytes.data()) > stride) return false;
    bytes = bytes.subspan(stride);
  }
  return true;
}

}  // namespace

void seal_page(std::span<std::byte> page, size_t rows, Codec codec) {
  std::byte* trailer = page.data() + page.size() - kPageTrailerBytes;
  store<uint32_t>(trailer, rows);
  store(trailer + sizeof(uint32_t), codec);
  store<uint64_t>(checksum_field(page), checksum(page));
}

void number_page(std::span<std::byte> page, uint64_t number) {
  store<uint64_t>(checksum_field(page), load<uint64_t>(checksum_field(page)) + number);
}

void prefetch_page(const std::byte* page) {
#pragma GCC unroll 8
  for (size_t offset = 0; offset < io::kAlignment; offset += kCacheLineBytes) {
    __builtin_prefetch(page + offset);
  }
}

void verify_page(Bytes page, uint64_t number) {
  if (load<uint64_t>(checksum_field(page)) == checksum(page) + number) return;
  throw io::IoError(
      fmt::format("page {} of a temporary file is not what was written there", number), EIO);
}

size_t compress_page(PageCompressor& compressor, Codec codec, Layout layout, Bytes rows,
                     std::span<std::byte> page, PageCompressor::Guess& guess) {
  const size_t key_end = layout.payload_offset(rows.data());
  const size_t end = lengths_offset(layout);
  if (2 * key_end > end) return 0;
  const PageCompressor::Fit fit =
      compressor.compress(codec, rows.subspan(key_end), page.first(end).subspan(key_end), guess);
  std::memcpy(page.data(), rows.data(), key_end);
  store(&page[end], Lengths{static_cast<uint32_t>(fit.plain_bytes),
                            static_cast<uint32_t>(fit.compressed_bytes)});
  return key_end + fit.plain_bytes;
}

void decompress_page(Framing framing, Layout layout, Bytes page, uint64_t number) {
  const size_t key_end = layout.payload_offset(page.data());
  const size_t end = lengths_offset(layout);
  const auto [plain_bytes, compressed_bytes] = load<Lengths>(&page[end]);
  const std::span<std::byte> frame = framing.frame;
  if (key_end + compressed_bytes <= end && key_end + plain_bytes <= frame.size() &&
      framing.compressor->decompress(page_codec(page), page.subspan(key_end, compressed_bytes),
                                     frame.subspan(key_end, plain_bytes))) {
    std::memcpy(frame.data(), page.data(), key_end);
    if (holds_rows(layout, frame.first(key_end + plain_bytes), page_rows(page))) return;
  }
  throw io::IoError(fmt::format("page {} of a temporary file cannot be decompressed", number), EIO);
}

}  // namespace joinbench::joins
