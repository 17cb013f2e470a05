#include "workloads/oracle/key_table.h"

#include <algorithm>
#include <bit>

#include "io/error.h"
#include "workloads/generate/random.h"

namespace joinbench::workloads {

using joins::Answer;
using joins::Kind;

namespace {

void count(Answer& total, uint64_t rows, uint64_t checksum) {
  total.rows += rows;
  total.checksum += checksum;
}

size_t tallies_for_each_slot(size_t tables) { return tables > 2 ? tables : 0; }

}  // namespace

KeyTable::Rule KeyTable::rule_for(Kind kind) {
  switch (kind) {
    case Kind::kInner:
      return {.pairs = true};
    case Kind::kLeft:
      return {.pairs = true, .left_only = true};
    case Kind::kRight:
      return {.pairs = true, .right_only = true};
    case Kind::kFull:
      return {.pairs = true, .left_only = true, .right_only = true};
    case Kind::kSemi:
    case Kind::kIntersect:
      return {.both = true};
    case Kind::kAnti:
    case Kind::kExcept:
      return {.left_only = true};
    case Kind::kUnion:
      return {.left_only = true, .right_only = true, .both = true};
    case Kind::kSymmetricDifference:
      return {.left_only = true, .right_only = true};
  }
  return {};
}

size_t KeyTable::slot_bytes(size_t tables) {
  return sizeof(Slot) + tallies_for_each_slot(tables) * sizeof(Answer);
}

KeyTable::KeyTable(std::span<std::byte> memory, Kind kind, size_t tables, size_t held)
    : rule_(rule_for(kind)),
      distinct_(joins::is_set_operation(kind)),
      tables_(tables),
      held_(held),
      slots_(reinterpret_cast<Slot*>(memory.data()), memory.size() / slot_bytes(tables)),
      tallies_(reinterpret_cast<Answer*>(slots_.data() + slots_.size()),
               slots_.size() * tallies_for_each_slot(tables)) {
  JB_CHECK(slots_.size() >= 2);
  std::ranges::fill(slots_, Slot{});
  std::ranges::fill(tallies_, Answer{});
}

// A range of hashes fixes their high bits, so the low ones choose the slot.
size_t KeyTable::home(uint64_t hash) const { return below(std::rotl(hash, 32), slots_.size()); }

// The key's slot, or the free one where it belongs.
KeyTable::Slot& KeyTable::find(const RowDigest& row) {
  for (size_t at = home(row.hash);; at = at + 1 == slots_.size() ? 0 : at + 1) {
    Slot& slot = slots_[at];
    if (slot.rows == 0 || (slot.hash == row.hash && slot.check == row.check)) return slot;
  }
}

Answer& KeyTable::tally(const Slot& slot, size_t table) const {
  return tallies_[(&slot - slots_.data()) * tables_ + table];
}

void KeyTable::add(size_t table, std::span<const RowDigest> rows) {
  constexpr size_t kAhead = 16;  // about as many cache misses as a core keeps in flight
  for (size_t at = 0; at < rows.size() + kAhead && !overflowed_; ++at) {
    if (at < rows.size()) {
      const size_t first = home(rows[at].hash);
      __builtin_prefetch(&slots_[first]);
      __builtin_prefetch(&slots_[std::min(first + 3, slots_.size() - 1)]);
    }
    if (at < kAhead) continue;
    const RowDigest& row = rows[at - kAhead];
    if (row.null) {
      add_unmatched(table, row);
    } else if (distinct_ || table == held_) {
      hold(table, row, find(row));
    } else {
      match(table, row, find(row));
    }
  }
}

void KeyTable::hold(size_t table, const RowDigest& row, Slot& slot) {
  if (slot.rows == 0) {
    overflowed_ = ++keys_ > slots_.size() * 9 / 10;
    slot.hash = row.hash;
    slot.check = row.check;
  }
  slot.mark(table);
  if (distinct_ && slot.rows != 0) return;
  ++slot.rows;
  slot.digests += row.digest;
}

void KeyTable::match(size_t table, const RowDigest& row, Slot& slot) {
  if (slot.rows == 0) return add_unmatched(table, row);
  if (!tallies_.empty()) return count(tally(slot, table), 1, row.digest);
  slot.mark(table);
  if (rule_.pairs) count(streamed_, slot.rows, slot.digests * row.digest);
  if (rule_.both && table == 0) count(streamed_, 1, row.digest);
}

void KeyTable::add_unmatched(size_t table, const RowDigest& row) {
  if (table == 0 ? rule_.left_only : rule_.right_only) count(streamed_, 1, row.digest);
}

Answer KeyTable::answer_of(const Slot& slot) const {
  Answer held = {slot.rows, slot.digests};
  if (!tallies_.empty()) {
    for (size_t table = 0; table < tables_; ++table) {
      if (table == held_) continue;
      held.rows *= tally(slot, table).rows;
      held.checksum *= tally(slot, table).checksum;
    }
    return held;
  }
  const bool in_one = slot.in_left != 0 ? rule_.left_only : rule_.right_only;
  // Left rows that were not held have been counted as they passed.
  const bool in_both = rule_.both && (distinct_ || held_ == 0);
  const bool emitted = slot.in_left != 0 && slot.in_right != 0 ? in_both : in_one;
  return emitted ? held : Answer();
}

Answer KeyTable::answer() const {
  Answer total = streamed_;
  for (const Slot& slot : slots_) {
    const Answer part = answer_of(slot);
    count(total, part.rows, part.checksum);
  }
  return total;
}

}  // namespace joinbench::workloads
