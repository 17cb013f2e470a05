// Keys that cut rows into ranges of about equal size, found from a sample.
#pragma once

#include <vector>

#include "joins/parts/row_store.h"

namespace joinbench::joins {

class Splitters {
 public:
  // For `ranges` ranges of the store's rows, of which there must be some. It keeps copies.
  Splitters(const RowStore& store, size_t ranges);

  // Sets the range of each row. Equal keys are in one range, and a later range has greater keys.
  void find_ranges(Batch rows, uint64_t* ranges) const;

 private:
  Layout layout_;
  std::vector<uint64_t> words_;  // filled up to a power of two with the highest word
  std::vector<RowKey> keys_;
  std::vector<std::byte> key_bytes_;
};

}  // namespace joinbench::joins
