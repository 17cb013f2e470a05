#include "joins/index/btree.h"

#include "joins/core/join.h"
#include "joins/parts/sorter.h"
#include "joins/parts/stored_rows.h"
#include "joins/rows/row_builder.h"

namespace joinbench::joins {
namespace {

template <typename Fill>
std::shared_ptr<Table> write_level(Worker& worker, io::Space& space, const TableInfo& expected,
                                   io::Shape shape, Fill fill) {
  auto level = std::make_shared<Table>(
      Table{Relation::empty_like(expected).info,
            std::make_unique<io::File>(space, io::FileOptions{expected.bytes()})});
  io::Writer writer(worker.queue, worker.memory, shape);
  TableWriter entries(writer, *level, {.fences = true});
  fill(entries);
  entries.finish();
  writer.flush();
  level->file->trim();
  return level;
}

size_t included_of(const TableInfo& table, uint32_t included_bytes) {
  const size_t key_bytes = table.layout.fixed() ? kWordBytes : kVariableHeaderBytes;
  return std::min<size_t>(included_bytes, io::minus_or_zero(table.max_row_bytes, key_bytes));
}

}  // namespace

TableInfo Index::describe_leaves(const TableInfo& table, uint32_t included_bytes) {
  // A page must hold two entries, or the levels would never narrow to a root.
  const size_t longest =
      table.layout.fixed() ? kWordBytes + included_of(table, included_bytes) : table.max_row_bytes;
  const uint32_t page_bytes =
      page_bytes_for(2 * (longest + 2 * kWordBytes), table.layout.page_bytes);
  TableInfo leaves =
      describe_keys_with(table, kWordBytes + included_of(table, included_bytes), page_bytes);
  // No entry is longer than its row and a RID.
  leaves.max_row_bytes = std::min<uint32_t>(leaves.max_row_bytes, table.max_row_bytes + kWordBytes);
  leaves.layout.page_bytes = page_bytes;
  return leaves.with_rows(table.rows);
}

Index::Index(Worker& worker, io::Space& space, const Table& table, uint32_t included_bytes,
             std::optional<uint32_t> column) {
  load_leaves(worker, space, table, included_bytes, column);
  while (levels_.back()->info.pages > 1) {
    load_parents(worker, space);
  }
}

void Index::load_leaves(Worker& worker, io::Space& space, const Table& table,
                        uint32_t included_bytes, std::optional<uint32_t> column) {
  const Layout stored = table.info.layout;
  const TableInfo leaves =
      column ? TableInfo::estimate({16, stored.page_bytes}, table.info.rows, 16, 16)
             : describe_leaves(table.info, included_bytes);
  const io::Shape shape = worker.buffering.stream(worker.free_bytes());
  const auto make_entries = [&](auto& to) {
    std::vector<std::byte> entry(leaves.max_row_bytes);
    for_each_stored_row(worker, table, shape, [&](Row row, uint64_t rid) {
      const Bytes payload = stored.payload(row);
      if (column) {
        const std::optional<uint16_t> value = Predicate::column_value(payload, *column);
        if (!value) return;
        write_with_word(entry.data(), leaves.layout, *value, bytes_of(rid));
      } else {
        if (stored.null_key(row)) return;
        write_with_payload(entry.data(), leaves.layout, row, bytes_of(rid),
                           payload.first(std::min<size_t>(payload.size(), included_bytes)));
      }
      to.add(entry.data());
    });
  };
  levels_.push_back(write_level(worker, space, leaves, shape, [&](TableWriter& entries) {
    // A clustered index needs no sort, and so has its RIDs in order too.
    if (table.info.sorted && !column) return make_entries(entries);
    Sorter sorter(worker, worker.free_bytes() - shape.bytes(), leaves);
    make_entries(sorter);
    entries.add_all(sorter.sorted());
  }));
}

void Index::load_parents(Worker& worker, io::Space& space) {
  const Table& children = *levels_.back();
  const Layout layout = children.info.layout;
  TableInfo parents = children.info;
  if (layout.fixed()) parents.layout.fixed_bytes = parents.max_row_bytes = 2 * kWordBytes;
  parents = parents.with_rows(children.info.pages);
  const io::Shape shape = worker.buffering.stream(worker.free_bytes());
  levels_.push_back(write_level(worker, space, parents, shape, [&](TableWriter& entries) {
    // Each child's entry is overwritten until the last row of its page has been seen.
    std::vector<std::byte> highest(parents.max_row_bytes);
    uint64_t page = 0;
    for_each_stored_row(worker, children, shape, [&](Row row, uint64_t rid) {
      if (std::exchange(page, rid / layout.page_bytes) != rid / layout.page_bytes)
        entries.add(highest.data());
      write_with_payload(highest.data(), parents.layout, row, bytes_of(page));
    });
    entries.add(highest.data());
  }));
}

}  // namespace joinbench::joins
