// Packs rows into a table's pages, in blocks borrowed from an io::Writer.
#pragma once

#include <mutex>

#include "io/writer.h"
#include "joins/rows/table.h"

namespace joinbench::joins {

class TableWriter {
 public:
  struct Settings {
    bool fences = false;         // the rows come in key order; note where
    std::mutex* lock = nullptr;  // for a table that several threads append to, without gathering
  };

  // Holds one of the writer's blocks from the first row until finish. A block is a whole number of
  // the table's pages.
  TableWriter(io::Writer& writer, Table& table, Settings settings);
  TableWriter(io::Writer& writer, Table& table) : TableWriter(writer, table, Settings()) {}

  void add(Row row) { layout_.copy(reserve(layout_.stride(row)), row); }
  void add(Batch rows);
  void add_all(RowSource& rows);

  // Room for a row of this stride, to be written before the next call.
  std::byte* reserve(size_t stride) {
    if (static_cast<size_t>(limit_ - cursor_) < stride) next_page();
    std::byte* row = cursor_;
    cursor_ += stride;
    ++page_rows_;
    last_row_ = row;
    return row;
  }

  // The table can be read after this and then the writer's flush.
  void finish();

 private:
  void next_page();
  void close_page();
  void close_block();

  Layout layout_;
  std::byte* cursor_ = nullptr;
  std::byte* limit_ = nullptr;
  size_t page_rows_ = 0;
  Row last_row_ = nullptr;
  io::Writer& writer_;
  Table& table_;
  Settings settings_;
  std::span<std::byte> block_;
  TableInfo closed_;  // of the finished pages in the block
};

}  // namespace joinbench::joins
