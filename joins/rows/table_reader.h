// Unpacks rows from the blocks that an io::Reader delivers, verifying and, if need be,
// decompressing each page on the way.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <vector>

#include "io/reader.h"
#include "joins/rows/page_compressor.h"
#include "joins/rows/row.h"

namespace joinbench::joins {

using BlockSource = std::function<std::optional<io::Block>()>;

class TableReader final : public RowSource {
 public:
  struct Settings {
    bool backward = false;      // pages and rows last to first; the blocks must come that way too
    bool page_by_page = false;  // no batch spans two pages
    Framing framing = {};       // for a table with compressed pages
  };

  TableReader(Layout layout, BlockSource blocks, Settings settings);

  Batch next() override { return next_rows(); }
  // The caller may rearrange the batch.
  std::span<Row> next_rows();

  // A row's RID is its position in the table's file. `row` must be in the latest batch, and the
  // table must not be compressed.
  uint64_t rid_of(Row row) const { return block_.offset + (row - block_.data.data()); }
  uint64_t pages_read() const { return pages_read_; }

 private:
  bool open_page(bool may_reuse_memory);
  size_t take_rows(Row* to, size_t most);

  Layout layout_;
  BlockSource blocks_;
  Settings settings_;
  bool ended_ = false;
  io::Block block_{};
  size_t pages_left_ = 0;  // in the block
  size_t rows_left_ = 0;   // in the page
  Row cursor_ = nullptr;
  std::vector<Row> page_rows_;  // going backward
  uint64_t pages_read_ = 0;
  std::array<Row, kBatchRows> batch_;
};

}  // namespace joinbench::joins
