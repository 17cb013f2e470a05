// Packs rows into a table's pages, in blocks borrowed from an io::Writer.
#pragma once

#include <mutex>

#include "io/writer.h"
#include "joins/rows/page_packer.h"
#include "joins/rows/table.h"

namespace joinbench::joins {

class TableWriter final : public PagePacker {
 public:
  struct Settings {
    bool fences = false;         // the rows come in key order; note where
    std::mutex* lock = nullptr;  // for a table that several threads append to, without gathering
    Framing framing = {};
  };

  // Holds one of the writer's blocks from the first page until finish. A block is a whole number of
  // the table's pages.
  TableWriter(io::Writer& writer, Table& table, Settings settings);
  TableWriter(io::Writer& writer, Table& table) : TableWriter(writer, table, Settings()) {}

  void add_all(RowSource& rows);

  // The table can be read after this and then the writer's flush.
  void finish();

 private:
  std::span<std::byte> next_page() override;
  void page_sealed(Bytes page, const PageContents& contents) override;
  void close_block();

  io::Writer& writer_;
  Table& table_;
  Settings settings_;
  std::span<std::byte> block_;
  size_t sealed_pages_ = 0;  // in the block
  PageContents sealed_;
};

}  // namespace joinbench::joins
