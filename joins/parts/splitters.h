// Keys that cut rows into ranges of about equal size, found from a sample.
#pragma once

#include <vector>

#include "joins/parts/row_store.h"

namespace joinbench::joins {

class Splitters {
 public:
  // For `ranges` ranges of the store's rows, of which there must be some. It keeps copies.
  Splitters(const RowStore& store, size_t ranges);

  // Equal keys are in one range, and a later range has greater keys.
  size_t range_of(Row row) const {
    if (!layout_.fixed()) return range_of(RowKey::of(layout_, row));
    // Without a branch, since each would be a coin toss.
    const uint64_t word = key_word(row);
    size_t range = 0;
    for (size_t half = words_.size() / 2; half > 0; half /= 2) {
      range += words_[range + half - 1] < word ? half : 0;
    }
    return range;
  }

 private:
  size_t range_of(const RowKey& key) const;

  Layout layout_;
  std::vector<uint64_t> words_;  // filled up to a power of two with the highest word
  std::vector<RowKey> keys_;
  std::vector<std::byte> key_bytes_;
};

}  // namespace joinbench::joins
