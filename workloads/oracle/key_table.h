// The answer for as many keys as fit in memory: a count and a sum of digests for each.
#pragma once

#include <span>

#include "joins/kind.h"
#include "joins/sink.h"
#include "workloads/oracle/digests.h"

namespace joinbench::workloads {

// It holds the keys of one table, or of both in a set operation, and then meets the other tables'
// rows. Not thread-safe.
class KeyTable {
 public:
  static size_t slot_bytes(size_t tables);

  // `memory` is overwritten, and has room for at least two slots.
  KeyTable(std::span<std::byte> memory, joins::Kind kind, size_t tables, size_t held);

  // The held table comes first.
  void add(size_t table, std::span<const RowDigest> rows);
  // If so, there were too many keys, and there is no answer.
  bool overflowed() const { return overflowed_; }
  joins::Answer answer() const;

 private:
  // One key. Free while it has no rows.
  struct Slot {
    uint64_t hash;
    uint64_t digests;  // their sum; in a set operation, the one digest
    uint64_t rows : 38;
    uint64_t check : kCheckBits;
    uint64_t in_left : 1;
    uint64_t in_right : 1;

    void mark(size_t table) {
      in_left |= table == 0 ? 1 : 0;
      in_right |= table == 1 ? 1 : 0;
    }
  };

  // What each kind emits, spelled out here and not taken from joins/kind.h.
  struct Rule {
    bool pairs = false;
    // Rows on their own, by where their key stands.
    bool left_only = false;
    bool right_only = false;
    bool both = false;  // the left rows
  };

  static Rule rule_for(joins::Kind kind);

  size_t home(uint64_t hash) const;
  Slot& find(const RowDigest& row);
  joins::Answer& tally(const Slot& slot, size_t table) const;
  void hold(size_t table, const RowDigest& row, Slot& slot);
  void match(size_t table, const RowDigest& row, Slot& slot);
  void add_unmatched(size_t table, const RowDigest& row);
  joins::Answer answer_of(const Slot& slot) const;

  Rule rule_;
  bool distinct_;
  size_t tables_;
  size_t held_;
  std::span<Slot> slots_;
  std::span<joins::Answer> tallies_;  // in a chain, one for each slot and table
  size_t keys_ = 0;
  bool overflowed_ = false;
  joins::Answer streamed_;  // what the rows that are not held have added
};

}  // namespace joinbench::workloads
