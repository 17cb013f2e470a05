#include "workloads/oracle/oracle.h"

#include <algorithm>
#include <bit>
#include <optional>

#include "io/error.h"
#include "io/units.h"
#include "workloads/generate/random.h"
#include "workloads/oracle/witness.h"

namespace joinbench::workloads {
namespace {

using joins::Answer;
using joins::Kind;

// One key of the table that is held in memory. Free while it has no rows.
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

Rule rule_for(Kind kind) {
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

void add(Answer& total, uint64_t rows, uint64_t checksum) {
  total.rows += rows;
  total.checksum += checksum;
}

// The answer for one range of hashes.
class Pass {
 public:
  // `tallies` has one for each slot and table if the join is a chain, and is otherwise empty.
  Pass(const Witnesses& tables, HashRange range, std::span<Slot> slots, std::span<Answer> tallies)
      : tables_(tables), range_(range), slots_(slots), tallies_(tallies) {
    std::ranges::fill(slots, Slot{});
    std::ranges::fill(tallies, Answer{});
  }

  // Each returns nothing if the range has too many keys.
  std::optional<Answer> join(Rule rule, size_t held) {
    rule_ = rule;
    hold(held, /*distinct=*/false);
    if (full_) return std::nullopt;
    const size_t streamed = 1 - held;
    for_each_row(streamed, [&](const Sighting& row, Slot* slot) {
      if (slot == nullptr || slot->rows == 0) return add_unmatched(streamed, row);
      slot->mark(streamed);
      if (rule.pairs) add(answer_, slot->rows, slot->digests * row.digest);
      if (rule.both && streamed == 0) add(answer_, 1, row.digest);
    });
    rule_.both = rule.both && held == 0;
    return add_held_rows();
  }

  std::optional<Answer> set_operation(Rule rule) {
    rule_ = rule;
    hold(0, /*distinct=*/true);
    hold(1, /*distinct=*/true);
    if (full_) return std::nullopt;
    return add_held_rows();
  }

  std::optional<Answer> chain(size_t held) {
    hold(held, /*distinct=*/false);
    if (full_) return std::nullopt;
    for (size_t table = 0; table < tables_.size(); ++table) {
      if (table == held) continue;
      for_each_row(table, [&](const Sighting& row, const Slot* slot) {
        if (slot != nullptr && slot->rows != 0) add(tally(*slot, table), 1, row.digest);
      });
    }
    for (const Slot& slot : slots_) {
      tally(slot, held) = {slot.rows, slot.digests};
      Answer product = {1, 1};
      for (size_t table = 0; table < tables_.size(); ++table) {
        product.rows *= tally(slot, table).rows;
        product.checksum *= tally(slot, table).checksum;
      }
      add(answer_, product.rows, product.checksum);
    }
    return answer_;
  }

 private:
  // The range fixes the high bits of the hashes, so the low ones choose the slot.
  size_t home(uint64_t hash) const { return below(std::rotl(hash, 32), slots_.size()); }

  // The key's slot, or the free one where it belongs.
  Slot& find(const Sighting& row) {
    for (size_t at = home(row.hash);; at = at + 1 == slots_.size() ? 0 : at + 1) {
      Slot& slot = slots_[at];
      if (slot.rows == 0 || (slot.hash == row.hash && slot.check == row.check)) return slot;
    }
  }

  Answer& tally(const Slot& slot, size_t table) {
    return tallies_[(&slot - slots_.data()) * tables_.size() + table];
  }

  // A NULL key has no slot.
  template <typename Visit>
  void for_each_row(size_t table, Visit visit) {
    tables_[table]->scan(range_, [&](std::span<const Sighting> rows) {
      constexpr size_t kAhead = 16;
      for (size_t at = 0; at < rows.size() + kAhead; ++at) {
        if (at < rows.size()) {
          const Slot* first = &slots_[home(rows[at].hash)];
          __builtin_prefetch(first);
          __builtin_prefetch(std::min<const Slot*>(first + 3, &slots_.back()));
        }
        if (at < kAhead) continue;
        const Sighting& row = rows[at - kAhead];
        visit(row, row.null ? nullptr : &find(row));
      }
    });
  }

  void hold(size_t table, bool distinct) {
    for_each_row(table, [&](const Sighting& row, Slot* slot) {
      if (slot == nullptr) return add_unmatched(table, row);
      if (slot->rows == 0) {
        full_ = full_ || ++keys_ > slots_.size() * 9 / 10;
        if (full_) return;
        slot->hash = row.hash;
        slot->check = row.check;
      }
      slot->mark(table);
      if (distinct && slot->rows != 0) return;
      ++slot->rows;
      slot->digests += row.digest;
    });
  }

  void add_unmatched(size_t table, const Sighting& row) {
    if (table == 0 ? rule_.left_only : rule_.right_only) add(answer_, 1, row.digest);
  }

  Answer add_held_rows() {
    for (const Slot& slot : slots_) {
      const bool in_one = slot.in_left != 0 ? rule_.left_only : rule_.right_only;
      const bool emitted = slot.in_left != 0 && slot.in_right != 0 ? rule_.both : in_one;
      if (emitted) add(answer_, slot.rows, slot.digests);
    }
    return answer_;
  }

  const Witnesses& tables_;
  HashRange range_;
  std::span<Slot> slots_;
  std::span<Answer> tallies_;
  Rule rule_;
  size_t keys_ = 0;
  bool full_ = false;
  Answer answer_;
};

std::vector<HashRange> divide_hashes(uint64_t parts) {
  const auto start_of = [&](uint64_t part) {
    return static_cast<uint64_t>((Wide{part} << 64U) / parts);
  };
  std::vector<HashRange> ranges;
  for (uint64_t part = 0; part < parts; ++part) {
    ranges.push_back({start_of(part), start_of(part + 1) - 1});
  }
  return ranges;
}

}  // namespace

Answer work_out_answer(const Tables& tables, std::span<const Scan> scans, Kind kind,
                       std::span<std::byte> workspace) {
  Witnesses witnesses;
  for (size_t table = 0; table < scans.size(); ++table) {
    witnesses.push_back(make_witness(tables, table, scans[table]));
  }
  return work_out_answer(witnesses, kind, workspace);
}

Answer work_out_answer(const Witnesses& witnesses, Kind kind, std::span<std::byte> workspace) {
  size_t held = 0;
  for (size_t table = 0; table < witnesses.size(); ++table) {
    if (witnesses[table]->estimated_keys() < witnesses[held]->estimated_keys()) held = table;
  }
  const bool chain = witnesses.size() > 2;
  const bool whole_rows = joins::is_set_operation(kind);
  uint64_t keys = witnesses[held]->estimated_keys();
  if (whole_rows) keys += witnesses[1 - held]->estimated_keys();

  const size_t tallies_each = chain ? witnesses.size() : 0;
  const size_t room = workspace.size() / (sizeof(Slot) + tallies_each * sizeof(Answer));
  const std::span slots(reinterpret_cast<Slot*>(workspace.data()), std::min(room, 2 * keys + 4096));
  const std::span tallies(reinterpret_cast<Answer*>(slots.data() + slots.size()),
                          slots.size() * tallies_each);
  JB_CHECK(slots.size() >= 4);

  Answer total;
  std::vector<HashRange> ranges = divide_hashes(keys / (slots.size() * 3 / 4) + 1);
  while (!ranges.empty()) {
    const HashRange range = ranges.back();
    ranges.pop_back();
    Pass pass(witnesses, range, slots, tallies);
    const Rule rule = rule_for(kind);
    std::optional<Answer> part;
    if (chain) {
      part = pass.chain(held);
    } else {
      part = whole_rows ? pass.set_operation(rule) : pass.join(rule, held);
    }
    if (part) {
      add(total, part->rows, part->checksum);
    } else {
      const uint64_t middle = range.first + (range.last - range.first) / 2;
      ranges.push_back({range.first, middle});
      ranges.push_back({middle + 1, range.last});
    }
  }
  return total;
}

}  // namespace joinbench::workloads
