#include "joins/parts/row_sorter.h"

#include <bit>
#include <numeric>

#include "joins/core/buffering.h"
#include "joins/rows/row_builder.h"

namespace joinbench::joins {
namespace {

constexpr unsigned kMaxDigitBits = 11;  // the counts and the lines being written fit the L1 cache
constexpr size_t kRadixFromRows = 256;
constexpr size_t kCompareUpToRows = 8;
constexpr unsigned kMaxDepth = 8;
constexpr size_t kPrefetchedRows = 48;

// Sorts by `bits` bits from `low_bit` up, least significant digit first. A Count holds the number
// of entries.
template <typename Count>
void radix_sort(std::span<uint64_t> entries, std::span<uint64_t> scratch, unsigned low_bit,
                unsigned bits) {
  const unsigned passes =
      io::divide_up(bits, std::min<unsigned>(kMaxDigitBits, std::bit_width(entries.size())));
  if (passes == 0) return;
  const unsigned digit_bits = io::divide_up(bits, passes);
  const uint64_t mask = (1U << digit_bits) - 1;
  std::span<uint64_t> from = entries;
  std::span<uint64_t> to = scratch.first(entries.size());
  for (unsigned shift = low_bit; shift < low_bit + bits; shift += digit_bits) {
    std::array<Count, 1U << kMaxDigitBits> starts;
    std::fill_n(starts.begin(), mask + 1, 0);
    for (const uint64_t entry : from) {
      ++starts[(entry >> shift) & mask];
    }
    std::exclusive_scan(starts.begin(), starts.begin() + mask + 1, starts.begin(), Count{0});
    for (const uint64_t entry : from) {
      to[starts[(entry >> shift) & mask]++] = entry;
    }
    std::swap(from, to);
  }
  if (from.data() != entries.data()) std::copy(from.begin(), from.end(), entries.begin());
}

}  // namespace

EntrySorter::EntrySorter(const RowStore& store)
    : store_(store),
      key_shift_(std::max(store.reference_bits(), kNarrowReferenceBits)),
      reference_mask_((uint64_t{1} << key_shift_) - 1) {}

size_t EntrySorter::shared_key_bytes(std::span<const uint64_t> entries) const {
  const Layout layout = store_.layout();
  Bytes shared = layout.key(row_of(entries.front()));
  for (size_t i = 1; i < entries.size() && !shared.empty(); ++i) {
    const Bytes key = layout.key(row_of(entries[i]));
    const auto differs = std::mismatch(shared.begin(), shared.end(), key.begin(), key.end()).first;
    shared = shared.first(differs - shared.begin());
  }
  return shared.size();
}

void EntrySorter::sort_range(std::span<uint64_t> entries, std::span<uint64_t> scratch,
                             unsigned depth) const {
  if (entries.size() <= kCompareUpToRows || depth == kMaxDepth) return sort_by_comparing(entries);
  const Layout layout = store_.layout();
  const size_t offset = layout.fixed() ? 0 : shared_key_bytes(entries);
  uint64_t low = ~uint64_t{0};
  uint64_t high = 0;
  for (size_t i = 0; i < entries.size(); ++i) {
    __builtin_prefetch(row_of(entries[std::min(i + kPrefetchedRows, entries.size() - 1)]));
    const Row row = row_of(entries[i]);
    scratch[i] = offset == 0 ? key_word(row) : word_at(layout.key(row), offset);
    low = std::min(low, scratch[i]);
    high = std::max(high, scratch[i]);
  }
  if (low == high) return layout.fixed() ? void() : sort_by_comparing(entries);

  const unsigned range_bits = std::bit_width(high - low);
  const unsigned dropped_bits = io::minus_or_zero(range_bits, 64 - key_shift_);
  for (size_t i = 0; i < entries.size(); ++i) {
    entries[i] = (scratch[i] - low) >> dropped_bits << key_shift_ | (entries[i] & reference_mask_);
  }
  if (entries.size() < kRadixFromRows) {
    std::sort(entries.begin(), entries.end());
  } else if (key_shift_ == kNarrowReferenceBits) {
    radix_sort<uint32_t>(entries, scratch, key_shift_, range_bits - dropped_bits);
  } else {
    radix_sort<uint64_t>(entries, scratch, key_shift_, range_bits - dropped_bits);
  }
  if (layout.fixed() && dropped_bits == 0) return;

  for (size_t start = 0, end = 0; start < entries.size(); start = end) {
    while (end < entries.size() && entries[end] >> key_shift_ == entries[start] >> key_shift_) {
      ++end;
    }
    if (end - start > 1) sort_range(entries.subspan(start, end - start), scratch, depth + 1);
  }
}

void EntrySorter::sort_by_comparing(std::span<uint64_t> entries) const {
  const Layout layout = store_.layout();
  const auto before = [&](uint64_t a, uint64_t b) {
    return layout.compare(row_of(a), row_of(b)) < 0;
  };
  // Ties are most often duplicates, which one pass confirms.
  if (!std::is_sorted(entries.begin(), entries.end(), before)) {
    std::sort(entries.begin(), entries.end(), before);
  }
}

std::span<uint64_t> EntrySorter::sort_lane(const RowStore::Lane& lane, std::span<uint64_t> room,
                                           std::span<uint64_t> scratch) const {
  size_t count = 0;
  lane.for_each([&](Row row) { room[count++] = store_.wide_reference(row); });
  sort(room.first(count), scratch);
  return room.first(count);
}

Batch EntrySorter::take(std::span<const uint64_t>& entries, std::span<Row, kBatchRows> rows) const {
  const size_t count = std::min(entries.size(), kBatchRows);
  for (size_t i = 0; i < count; ++i) {
    rows[i] = row_of(entries[i]);
    __builtin_prefetch(rows[i]);
  }
  entries = entries.subspan(count);
  return rows.first(count);
}

RowSorter::RowSorter(io::MemoryBudget& memory, Layout layout, Capacity capacity)
    : store_(memory, layout, capacity, 1, 2 * capacity.rows * sizeof(uint64_t),
             RowStore::Reach::kWide),
      entries_(reinterpret_cast<uint64_t*>(store_.index().data()), capacity.rows),
      scratch_(entries_.data() + capacity.rows, capacity.rows) {}

void RowSorter::sort() {
  unread_ = EntrySorter(store_).sort_lane(store_.lane(), entries_, scratch_);
}

Batch RowSorter::next() { return EntrySorter(store_).take(unread_, batch_); }

void RowSorter::clear() {
  store_.clear();
  unread_ = {};
}

}  // namespace joinbench::joins
