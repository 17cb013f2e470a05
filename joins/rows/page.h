// A page: rows end to end from its first byte, so that they stay aligned, and a trailer.
//
//   plain       rows...                         | unused | row count (4) | codec (4) | checksum (8)
//   compressed  first key | the rest of the rows | unused | their two lengths (8) | the same
//   trailer
//
// A compressed page is as long as any other and holds more rows, so whatever reads, skips or shares
// out pages need not know of it. Its first row stays plain up to the end of the key, for merges.
//
// The checksum covers the rest of the page and its number. Every page that comes from the device is
// checked, so damaged or misplaced data is an error and never a wrong answer.
#pragma once

#include <span>

#include "joins/rows/page_compressor.h"
#include "joins/rows/row.h"

namespace joinbench::joins {

inline constexpr size_t kPageTrailerBytes = 16;

inline size_t page_capacity_bytes(Layout layout) { return layout.page_bytes - kPageTrailerBytes; }

inline size_t page_rows(Bytes page) {
  return load<uint32_t>(page.data() + page.size() - kPageTrailerBytes);
}

inline Codec page_codec(Bytes page) {
  return load<Codec>(page.data() + page.size() - kPageTrailerBytes + sizeof(uint32_t));
}

// A page is sealed while it is in cache, and numbered once its place is known.
void seal_page(std::span<std::byte> page, size_t rows, Codec codec = Codec::kNone);
void number_page(std::span<std::byte> page, uint64_t number);

// What a device has delivered is in no cache, and the processor looks no further than 4 KiB.
void prefetch_page(const std::byte* page);
// Throws IoError.
void verify_page(Bytes page, uint64_t number);

// Fills an unsealed page from the front of `rows`. Returns how many of their bytes it holds, which
// may be none, or end inside a row.
size_t compress_page(PageCompressor& compressor, Codec codec, Layout layout, Bytes rows,
                     std::span<std::byte> page, PageCompressor::Guess& guess);
// Puts a compressed page's rows into the frame. Throws IoError.
void decompress_page(Framing framing, Layout layout, Bytes page, uint64_t number);

}  // namespace joinbench::joins
