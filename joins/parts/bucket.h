// A bucket of JoinTable: one cache line of references to rows, with a byte of each row's hash.
#pragma once

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <cstddef>
#include <cstdint>

namespace joinbench::joins {

inline constexpr size_t kBucketBytes = 64;

// Never 0, which stands for an empty slot.
inline uint8_t tag_of(uint64_t hash) { return std::max<uint8_t>(hash & 0xFFU, 1); }

// A tag in every byte, which takes fewer instructions to spread over a vector.
using Tags = uint32_t;
inline Tags repeat(uint8_t tag) { return tag * 0x01010101U; }

// A bit for each slot of the bucket that has this tag.
template <typename Bucket>
unsigned slots_with(const Bucket& bucket, Tags tag) {
#ifdef __SSE2__
  const __m128i all = _mm_load_si128(reinterpret_cast<const __m128i*>(&bucket));
  const auto wanted = _mm_set1_epi32(static_cast<int>(tag));
  return _mm_movemask_epi8(_mm_cmpeq_epi8(all, wanted)) & ((1U << Bucket::kSlots) - 1);
#else
  unsigned slots = 0;
  for (size_t slot = 0; slot < Bucket::kSlots; ++slot) {
    slots |= (bucket.tags[slot] == static_cast<uint8_t>(tag) ? 1U : 0U) << slot;
  }
  return slots;
#endif
}

// A bit for each slot that may be empty, while other threads may be filling them from the front.
template <typename Bucket>
unsigned empty_slots_now(Bucket& bucket) {
  static_assert(std::endian::native == std::endian::little);
  auto* words = reinterpret_cast<uint64_t*>(&bucket);
  const uint64_t front = std::atomic_ref(words[0]).load(std::memory_order_relaxed);
  const auto filled = static_cast<unsigned>(std::bit_width(front) + 7) / 8;
  return ((1U << Bucket::kSlots) - 1) >> filled << filled;
}

// A table has a bucket for every seven rows, whichever form they take. kRowsPerHead is the fewest
// for which distinct keys, spread by chance, still leave enough buckets to overflow into.

// For references of 32 bits.
struct alignas(kBucketBytes) NarrowBucket {
  static constexpr size_t kSlots = 12;
  static constexpr size_t kRowsPerHead = 8;

  std::array<uint8_t, kSlots> tags;
  uint32_t next;  // counts the overflow buckets from 1; 0 for none
  std::array<uint32_t, kSlots> references;

  uint64_t reference(size_t slot) const { return references[slot]; }
  void set_reference(size_t slot, uint64_t value) {
    references[slot] = static_cast<uint32_t>(value);
  }
};

// For references of 40 bits. It takes no more memory for each row, but its chains are longer.
struct alignas(kBucketBytes) WideBucket {
  static constexpr size_t kSlots = 10;
  static constexpr size_t kRowsPerHead = 13;

  std::array<uint8_t, kSlots> tags;
  std::array<uint8_t, kSlots> high_bytes;
  uint32_t next;
  std::array<uint32_t, kSlots> low_words;

  uint64_t reference(size_t slot) const {
    return uint64_t{high_bytes[slot]} << 32U | low_words[slot];
  }
  void set_reference(size_t slot, uint64_t value) {
    high_bytes[slot] = static_cast<uint8_t>(value >> 32U);
    low_words[slot] = static_cast<uint32_t>(value);
  }
};

static_assert(sizeof(NarrowBucket) == kBucketBytes && sizeof(WideBucket) == kBucketBytes);

}  // namespace joinbench::joins
