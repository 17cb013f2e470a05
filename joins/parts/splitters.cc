#include "joins/parts/splitters.h"

#include <bit>

namespace joinbench::joins {
namespace {

// The sizes of the ranges then vary by about a quarter.
constexpr size_t kSamplesPerRange = 16;
// The copies are outside the budget. The front of a key cuts as validly as all of it.
constexpr size_t kMostKeyBytes = 128;

// From the front of each lane, since variable rows can only be walked.
std::vector<RowKey> sample(const RowStore& store, size_t wanted) {
  const Layout layout = store.layout();
  const double share = static_cast<double>(wanted) / static_cast<double>(store.rows());
  std::vector<RowKey> keys;
  double due = 1;
  for (const RowStore::Lane& lane : store.lanes()) {
    due += share * static_cast<double>(lane.rows());
    Row row = lane.front();
    for (size_t taken = 0; taken < lane.rows() && due >= 1; ++taken, --due) {
      keys.push_back(RowKey::of(layout, row));
      row += layout.stride(row);
    }
  }
  return keys;
}

}  // namespace

Splitters::Splitters(const RowStore& store, size_t ranges)
    : layout_(store.layout()), words_(std::bit_ceil(ranges), ~uint64_t{0}) {
  std::vector<RowKey> sorted = sample(store, ranges * kSamplesPerRange);
  std::sort(sorted.begin(), sorted.end());
  if (!layout_.fixed()) key_bytes_.reserve(ranges * kMostKeyBytes);
  for (size_t range = 1; range < ranges; ++range) {
    const RowKey& key = sorted[range * sorted.size() / ranges];
    const Bytes kept = key.bytes.first(std::min(key.bytes.size(), kMostKeyBytes));
    key_bytes_.insert(key_bytes_.end(), kept.begin(), kept.end());
    keys_.push_back({key.word, Bytes(key_bytes_).last(kept.size())});
    words_[range - 1] = key.word;
  }
}

void Splitters::find_ranges(Batch rows, uint64_t* ranges) const {
  if (!layout_.fixed()) {
    for (size_t i = 0; i < rows.size(); ++i) {
      ranges[i] = std::lower_bound(keys_.begin(), keys_.end(), RowKey::of(layout_, rows[i])) -
                  keys_.begin();
    }
    return;
  }
  // A few searches take each step together, so that none waits for its own last one; and without a
  // branch, since each would be a coin toss.
  constexpr size_t kTogether = 4;
  constexpr size_t kAheadRows = 32;
  const uint64_t* splitters = words_.data();
  const size_t first_half = words_.size() / 2;
  const size_t ahead_bytes = kAheadRows * layout_.fixed_bytes;
  for (size_t first = 0; first < rows.size(); first += kTogether) {
    const auto place = [&](size_t i) { return std::min(first + i, rows.size() - 1); };
    uint64_t words[kTogether];
    size_t found[kTogether] = {};
#pragma GCC unroll 4
    for (size_t i = 0; i < kTogether; ++i) {
      __builtin_prefetch(rows[place(i)] + ahead_bytes);
      words[i] = key_word(rows[place(i)]);
    }
    for (size_t half = first_half; half > 0; half /= 2) {
      const uint64_t* middles = &splitters[half - 1];
#pragma GCC unroll 4
      for (size_t i = 0; i < kTogether; ++i) {
        found[i] += half & -static_cast<uint64_t>(middles[found[i]] < words[i]);
      }
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < kTogether; ++i) {
      ranges[place(i)] = found[i];
    }
  }
}

}  // namespace joinbench::joins
