// A set of rows by key that grows until its memory is full, with a byte of flags for each.
#pragma once

#include "io/memory.h"
#include "joins/rows/key_hash.h"
#include "joins/rows/table.h"

namespace joinbench::joins {

class KeySet {
 public:
  // For rows like `info`, in `bytes`.
  KeySet(io::MemoryBudget& memory, size_t bytes, const TableInfo& info);

  // What all of `info`'s rows would need, if distinct.
  static size_t bytes_for(const TableInfo& info);

  // The flags of the row with this key, or null.
  std::byte* find(Row row, uint64_t hash) const;
  // As find, but adds the row with no flags set if it is new. Once one row has been turned away for
  // lack of room, all new ones are.
  std::byte* insert(Row row, uint64_t hash);
  bool full() const { return full_; }
  void prefetch(uint64_t hash) const {
    __builtin_prefetch(buffer_.data() + pick(hash, slots_) * slot_bytes_);
  }

  // Calls visit(row, flags).
  template <typename Visit>
  void for_each(Visit visit) const {
    for (size_t offset = 0; offset < used_bytes_;) {
      const Row row = &entries_[offset + kFlagBytes];
      visit(row, entries_[offset]);
      offset += entry_bytes(row);
    }
  }

 private:
  static constexpr size_t kFlagBytes = 4;  // padded, as entries are referred to in fours
  static size_t slot_bytes_for(size_t bytes);
  static double bytes_per_row(const TableInfo& info, size_t slot_bytes);
  size_t entry_bytes(Row row) const;
  std::byte* entry_in(const std::byte* slot) const;
  std::byte* slot_for(Row row, uint64_t hash) const;

  Layout layout_;
  io::Buffer buffer_;  // the slots, then the entries
  size_t slot_bytes_;  // a slot is 0, or refers to an entry; open addressing
  size_t slots_;
  std::span<std::byte> entries_;
  size_t used_bytes_ = 0;
  size_t rows_ = 0;
  bool full_ = false;
};

}  // namespace joinbench::joins
