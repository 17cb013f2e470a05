// A table's rows as they are stored, with their RIDs. A RID is a row's byte position in its file.
#pragma once

#include <vector>

#include "joins/core/screen.h"
#include "joins/core/worker.h"
#include "joins/rows/cursor.h"
#include "joins/rows/table_reader.h"

namespace joinbench::joins {

inline constexpr uint64_t kNoRid = ~uint64_t{0};

// Calls visit(row, rid) for each row, and flushes the output before any of them goes.
template <typename Visit>
void for_each_stored_row(Worker& worker, const Table& table, io::Shape shape, Visit visit) {
  io::Reader reader(worker.queue, worker.memory, shape,
                    {{table.file.get(), 0, table.info.bytes()}});
  TableReader rows(table.info.layout, [&] { return reader.next(); }, {});
  for_each_batch(rows, [&](Batch batch) {
    for (const Row row : batch) {
      visit(row, rows.rid_of(row));
    }
    worker.out.flush();
  });
}

// Applies an input's predicate and projection to rows that did not come through its screen.
class RowView {
 public:
  RowView(const Input& input, Output& out)
      : input_(input),
        out_(out),
        copies_(std::max<size_t>(input.info.max_row_bytes, io::kAlignment)) {}

  // Null if the predicate rejects the row. The output may be given the result.
  Row of_stored(Row row) {
    const Bytes payload = input_.info.layout.payload(row);
    if (!input_.info.layout.fixed() && input_.projected_bytes) return of_parts(row, payload);
    return input_.predicate.accepts(payload) ? row : nullptr;
  }

  // The same for a row that is made of `keyed`'s key and `payload`.
  Row of_parts(Row keyed, Bytes payload) {
    if (!input_.predicate.accepts(payload)) return nullptr;
    if (used_ + input_.info.layout.payload_offset(keyed) + payload.size() > copies_.size()) {
      out_.flush();
      used_ = 0;
    }
    std::byte* row = &copies_[used_];
    write_projected(row, input_, keyed, payload);
    used_ += input_.output_layout().size(row);
    return row;
  }

 private:
  const Input& input_;
  Output& out_;
  std::vector<std::byte> copies_;
  size_t used_ = 0;
};

}  // namespace joinbench::joins
