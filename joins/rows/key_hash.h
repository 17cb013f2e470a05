// Hashing of keys. Each seed gives an unrelated function, and every bit of the result is usable.
#pragma once

#include "joins/rows/row.h"

namespace joinbench::joins {

// Seeds from 0 up are the levels of hash partitioning.
inline constexpr uint64_t kBlockSeed = ~uint64_t{0};
inline constexpr uint64_t kFilterSeed = kBlockSeed - 1;
inline constexpr uint64_t kThreadSeed = kBlockSeed - 2;

uint64_t hash_bytes(Bytes key, uint64_t seed);

class KeyHash {
 public:
  KeyHash(Layout layout, uint64_t seed)
      : layout_(layout), salt_((seed + 1) * 0x9E3779B97F4A7C15U) {}

  uint64_t operator()(Row row) const {
    if (!layout_.fixed() && layout_.key(row).size() > kWordBytes) {
      return hash_bytes(layout_.key(row), salt_);
    }
    uint64_t hash = (key_word(row) ^ salt_) * 0xD6E8FEB86659FD93U;
    hash = (hash ^ (hash >> 32U)) * 0xCA5A826395121157U;
    return hash ^ (hash >> 32U);
  }

  void hash_all(Batch rows, uint64_t* hashes) const;

 private:
  Layout layout_;
  uint64_t salt_;
};

// Maps a hash onto [0, count), by its highest bits.
inline size_t pick(uint64_t hash, size_t count) {
  __extension__ using Product = unsigned __int128;
  return static_cast<size_t>(Product{hash} * count >> 64U);
}

}  // namespace joinbench::joins
