#include "joins/core/key_filter.h"

#include "joins/core/plan.h"
#include "joins/rows/row_builder.h"

namespace joinbench::joins {
namespace {

// Large enough for chance to fill them evenly.
constexpr size_t kLeastPartBytes = 256 * io::kKiB;
constexpr size_t kLeastPartRows = 1024;
constexpr size_t kMostParts = 1024;

// A key sets four bits, all in one word, so that a test is one memory access.
uint64_t bits_of(uint64_t hash) {
  uint64_t bits = 0;
  for (unsigned shift = 0; shift < 24; shift += 6) {
    bits |= uint64_t{1} << ((hash >> shift) & 63U);
  }
  return bits;
}

uint64_t& word_of(const io::Buffer& bits, uint64_t hash) {
  const std::span<uint64_t> words = bits.as<uint64_t>();
  return words[pick(hash, words.size())];
}

}  // namespace

KeyFilter::KeyFilter(io::MemoryBudget& memory, size_t bytes, JoinFilter type,
                     const TableInfo& source)
    : layout_(source.layout), hash_(layout_, kFilterSeed) {
  if (type != JoinFilter::kSemijoin) {
    bits_ = memory.allocate(bytes);
    std::memset(bits_.data(), 0, bits_.size());
    return;
  }
  const size_t least_part_bytes = std::max(kLeastPartBytes, kLeastPartRows * source.max_row_bytes);
  const size_t parts = std::clamp<size_t>(bytes / least_part_bytes, 1, kMostParts);
  while (parts_.size() < parts) {
    parts_.emplace_back(memory, bytes / parts, describe_keys_with(source, 0, io::kAlignment));
  }
}

void KeyFilter::add(Batch rows) {
  if (!parts_.empty()) return add_exactly(rows);
  for (const Row row : rows) {
    const uint64_t hash = hash_(row);
    std::atomic_ref(word_of(bits_, hash)).fetch_or(bits_of(hash), std::memory_order_relaxed);
  }
}

void KeyFilter::add_exactly(Batch rows) {
  std::vector<std::byte> key_row;
  for (const Row row : rows) {
    key_row.resize(layout_.payload_offset(row));
    write_with_payload(key_row.data(), layout_, row, {});
    const uint64_t hash = hash_(row);
    Part& part = parts_[part_of(hash)];
    const std::lock_guard lock(part.mutex);
    if (part.keys.insert(key_row.data(), hash) == nullptr) overflowed_ = true;
  }
}

bool KeyFilter::may_hold(Row row) const {
  const uint64_t hash = hash_(row);
  if (!parts_.empty()) return parts_[part_of(hash)].keys.find(row, hash) != nullptr;
  return (word_of(bits_, hash) & bits_of(hash)) == bits_of(hash);
}

}  // namespace joinbench::joins
