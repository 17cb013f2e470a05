// What the writers and readers of pages need in order to compress them.
#pragma once

#include <array>

#include "joins/rows/row.h"

namespace joinbench::joins {

enum class Codec : uint32_t { kNone, kLz4, kZstd };
inline constexpr size_t kCodecs = 3;

// Rows are stored plain unless they shrink by this factor, which would not repay reading them.
inline constexpr double kLeastShrinking = 1.125;

// Thread-safe.
class PageCompressor {
 public:
  // What one stream of rows has taught about how much of it fits a page.
  struct Guess {
    double ratio = 2;
    double fill = 0.97;  // aimed at, so that a page that compresses a little worse still fits
  };
  struct Fit {
    size_t plain_bytes = 0;
    size_t compressed_bytes = 0;
  };
  struct Tally {
    double uncompressed_bytes = 0;                    // of the plain pages that the rows would fill
    std::array<uint64_t, kCodecs> stored_bytes = {};  // of the pages that they do fill
  };

  virtual ~PageCompressor() = default;

  // For the next frame of rows.
  virtual Codec choose() = 0;
  virtual void note(const Tally& written) = 0;
  // Compresses about as much of the front of `plain` as fits `room`, or none of it.
  virtual Fit compress(Codec codec, Bytes plain, std::span<std::byte> room, Guess& guess) = 0;
  // False unless `compressed` is sound and fills `plain` exactly.
  virtual bool decompress(Codec codec, Bytes compressed, std::span<std::byte> plain) = 0;
};

// A frame holds the rows of a compressed page end to end. It is at least kLeastFramePages long, and
// its length bounds how far pages can shrink.
struct Framing {
  PageCompressor* compressor = nullptr;
  std::span<std::byte> frame = {};  // empty for pages that are all plain
};

inline constexpr size_t kLeastFramePages = 4;

}  // namespace joinbench::joins
