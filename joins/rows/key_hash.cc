#include "joins/rows/key_hash.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace joinbench::joins {

uint64_t hash_bytes(Bytes key, uint64_t seed) {
  return XXH3_64bits_withSeed(key.data(), key.size(), seed);
}

void KeyHash::hash_all(Batch rows, uint64_t* hashes) const {
  with_format(layout_, [=, this](Layout layout) {
    KeyHash hash = *this;
    hash.layout_ = layout;
    const size_t count = rows.size();
#pragma GCC unroll 4
    for (size_t i = 0; i < count; ++i) {
      hashes[i] = hash(rows[i]);
    }
  });
}

}  // namespace joinbench::joins
