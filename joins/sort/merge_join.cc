#include "joins/sort/merge_join.h"

#include "joins/core/join.h"
#include "joins/core/scan.h"
#include "joins/parts/spool.h"

namespace joinbench::joins {

MergeJoin::MergeJoin(Worker& worker, Side inner_side, const TableInfo& inner, size_t bytes)
    : worker_(worker, bytes),
      out_(worker.out),
      inner_side_(inner_side),
      info_(inner),
      layout_(inner.layout),
      shape_(worker.buffering.one_of_many(bytes / 2, 1)),
      held_(worker_.memory.allocate(bytes - shape_.bytes())) {}

size_t MergeJoin::bytes_needed(const Buffering& buffering, size_t memory_bytes) {
  const size_t page_bytes = buffering.page_bytes();
  const size_t share = buffering.charge(memory_bytes / 32);
  return std::max<size_t>(io::round_down(share, page_bytes), 2 * buffering.least_stream_bytes());
}

void MergeJoin::run(RowSource& outer, RowSource& inner) {
  Cursor outer_rows(outer);
  Cursor inner_rows(inner);
  if (is_set_operation(out_.kind())) {
    merge_distinct(outer_rows, inner_rows);
  } else {
    merge(outer_rows, inner_rows);
  }
  out_.flush();
}

void MergeJoin::run_deferred(RowSource& outer, RowSource& inner, bool descending,
                             Deferred deferred) {
  descending_ = descending;
  deferred_ = deferred;
  inner_position_ = 0;
  run(outer, inner);
}

// The output may point into the batch that this is about to replace.
inline bool MergeJoin::more(Cursor& cursor) {
  if (!cursor.rest().empty()) return true;
  out_.flush();
  return cursor.more();
}

inline void MergeJoin::pass_inner(Cursor& inner, size_t rows, bool matched) {
  if (!deferred_ && emits_alone(out_.kind(), inner_side_, matched)) {
    for (const Row row : inner.rest().first(rows)) {
      out_.settle(inner_side_, row, matched);
    }
  } else if (deferred_ && deferred_->marks != nullptr && matched) {
    for (uint64_t position = inner_position_; position < inner_position_ + rows; ++position) {
      deferred_->marks->set(descending_ ? deferred_->rows - 1 - position : position);
    }
  }
  inner_position_ += rows;
  inner.advance(rows);
}

inline size_t MergeJoin::rows_with_key(Batch rows, Row key) const {
  size_t count = 0;
  while (count < rows.size() && layout_.same_key(rows[count], key)) {
    ++count;
  }
  return count;
}

// Pairs the outer rows of the group's key with it, and passes them.
inline void MergeJoin::join_group(Cursor& outer, Batch group) {
  const Side outer_side = other(inner_side_);
  while (more(outer)) {
    const Batch rows = outer.rest().first(rows_with_key(outer.rest(), group.front()));
    if (!out_.wants_pairs()) {
      for (const Row row : rows) {
        out_.settle(outer_side, row, true);
      }
    } else if (held_rows_.empty()) {
      for (const Row inner_row : group) {
        for (const Row row : rows) {
          out_.pair(outer_side, row, inner_row);
        }
      }
    } else if (!rows.empty()) {
      join_stored_group(rows);
    }
    outer.advance(rows.size());
    if (!outer.rest().empty()) return;
  }
}

void MergeJoin::merge(Cursor& outer, Cursor& inner) {
  const Side outer_side = other(inner_side_);
  const int direction = descending_ ? -1 : 1;
  while (more(outer) && more(inner)) {
    const int order = direction * layout_.compare(outer.row(), inner.row());
    if (order < 0) {
      out_.settle(outer_side, outer.row(), false);
      outer.advance();
    } else if (order > 0) {
      pass_inner(inner, 1, false);
    } else if (const size_t rows = 1 + rows_with_key(inner.rest().subspan(1), inner.row());
               rows < inner.rest().size()) {
      join_group(outer, inner.rest().first(rows));
      pass_inner(inner, rows, true);
    } else {
      join_group(outer, copy_group(inner));
      held_rows_ = {};
      spilled_rows_.tables.clear();
    }
  }
  // These scans must finish even if no row is left to see, as their screens settle rows too.
  while (out_.wants_unmatched(outer_side) && more(outer)) {
    out_.settle(outer_side, outer.row(), false);
    outer.advance();
  }
  while (!deferred_ && out_.wants_unmatched(inner_side_) && more(inner)) {
    pass_inner(inner, inner.rest().size(), false);
  }
}

// Returns just the first row, for its key; join_stored_group has the rest.
Batch MergeJoin::copy_group(Cursor& inner) {
  out_.flush();
  first_held_ = held_.data();
  size_t used = layout_.copy(held_.data(), inner.row());
  pass_inner(inner, 1, true);
  std::optional<Spool> spool;
  TableWriter* spilled = nullptr;
  while (more(inner)) {
    const Batch rows = inner.rest().first(rows_with_key(inner.rest(), first_held_));
    for (const Row row : out_.wants_pairs() ? rows : Batch()) {
      if (used + layout_.stride(row) <= held_.size()) {
        used += layout_.copy(held_.data() + used, row);
        continue;
      }
      if (spilled == nullptr) spilled = &spool.emplace(worker_, info_, shape_).start_table(0);
      spilled->add(row);
    }
    pass_inner(inner, rows.size(), true);
    if (!inner.rest().empty()) break;
  }
  held_rows_ = held_.bytes().first(used);
  if (spool) {
    spilled_rows_ = spool->finish().front();
    worker_.join.count("spilled_groups");
  }
  return {&first_held_, 1};
}

void MergeJoin::join_stored_group(Batch outer_rows) {
  const auto pair_with = [&](Row inner_row) {
    for (const Row row : outer_rows) {
      out_.pair(inner_side_, inner_row, row);
    }
  };
  for (size_t offset = 0; offset < held_rows_.size();
       offset += layout_.stride(&held_rows_[offset])) {
    pair_with(&held_rows_[offset]);
  }
  if (spilled_rows_.tables.empty()) return;
  Scan scan(worker_, spilled_rows_, shape_);
  for_each_batch(scan, [&](Batch rows) {
    std::for_each(rows.begin(), rows.end(), pair_with);
    out_.flush();
  });
}

void MergeJoin::merge_distinct(Cursor& outer, Cursor& inner) {
  size_t used = 0;
  while (more(outer) || more(inner)) {
    more(inner);
    const bool outer_first =
        inner.rest().empty() ||
        (!outer.rest().empty() && layout_.compare(outer.row(), inner.row()) <= 0);
    const Row least = outer_first ? outer.row() : inner.row();
    if (used + layout_.stride(least) > held_.size()) {
      out_.flush();
      used = 0;
    }
    const Row row = held_.data() + used;
    used += layout_.copy(held_.data() + used, least);
    const bool in_outer = skip_key(outer, row);
    const bool in_inner = skip_key(inner, row);
    const bool inner_is_left = inner_side_ == Side::kLeft;
    out_.settle_distinct(row, inner_is_left ? in_inner : in_outer,
                         inner_is_left ? in_outer : in_inner);
  }
}

// Returns whether there was any row with the key.
bool MergeJoin::skip_key(Cursor& cursor, Row key) {
  bool found = false;
  for (; more(cursor) && layout_.same_key(cursor.row(), key); cursor.advance()) {
    found = true;
  }
  return found;
}

}  // namespace joinbench::joins
