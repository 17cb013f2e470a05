#include "joins/rows/key_hash.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace joinbench::joins {

uint64_t hash_bytes(Bytes key, uint64_t seed) {
  return XXH3_64bits_withSeed(key.data(), key.size(), seed);
}

void KeyHash::hash_all(Batch rows, uint64_t* hashes) const {
  with_format(layout_, [&](Layout layout) {
    KeyHash hash = *this;
    hash.layout_ = layout;
    std::transform(rows.begin(), rows.end(), hashes, hash);
  });
}

}  // namespace joinbench::joins
