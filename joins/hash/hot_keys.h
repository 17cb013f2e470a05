// The most frequent keys of a probe input, from a sample. Keeping their build rows in memory saves
// spilling all the probe rows that match them, which under skew is most of the input.
//
// The sample is read from evenly spaced places. The keys of every other place are ranked, and the
// remaining places tell what share of the rows those keys have. So neither chance nor a key whose
// rows lie together passes for skew. A first sample adds about a hundredth to the join.
// If it finds skew, the sample is doubled for as long as that saves more than it costs.
#pragma once

#include <optional>

#include "joins/core/relation.h"
#include "joins/core/worker.h"
#include "joins/hash/skew.h"

namespace joinbench::joins {

class HotKeys {
 public:
  // A key's rank is from 0, for the most frequent ones, to just below this.
  static constexpr uint32_t kRanks = 256;

  // Absent if keeping frequent keys would save next to nothing. Otherwise it holds at most a
  // sixteenth of the worker's memory.
  static std::optional<HotKeys> find(Worker& worker, const Relation& probe, const TableInfo& build);

  size_t size() const { return size_; }
  const Skew& skew() const { return skew_; }
  // kRanks for a key that is not hot. It is a function of the hash alone, so the two inputs agree
  // even where it errs.
  uint32_t rank_of(uint64_t hash) const {
    const uint32_t slot = slot_for(static_cast<uint32_t>(hash >> 33U));
    return slot == 0 ? kRanks : slot % kRanks;
  }

 private:
  // A slot has a key's rank, under some bits of the top 31 of its hash.
  static uint32_t tag_of(uint32_t key) { return (key | 1U << 23U) * kRanks; }
  uint32_t& slot_for(uint32_t key) const {
    size_t index = uint64_t{key} * slots_.size() >> 31U;
    while (slots_[index] != 0 && (slots_[index] ^ tag_of(key)) >= kRanks) {
      index = index + 1 == slots_.size() ? 0 : index + 1;
    }
    return slots_[index];
  }
  void fill(std::span<const uint32_t> sample, size_t most_keys);

  io::Buffer memory_;
  std::span<uint32_t> slots_;
  size_t size_ = 0;
  Skew skew_;
};

}  // namespace joinbench::joins
