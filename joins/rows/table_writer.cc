#include "joins/rows/table_writer.h"

#include "io/error.h"
#include "joins/rows/page.h"

namespace joinbench::joins {

TableWriter::TableWriter(io::Writer& writer, Table& table, Settings settings)
    : layout_(table.info.layout), writer_(writer), table_(table), settings_(settings) {
  JB_CHECK(writer.block_bytes() % layout_.page_bytes == 0);
}

void TableWriter::add(Batch rows) {
  for (const Row row : rows) {
    add(row);
  }
}

void TableWriter::add_all(RowSource& rows) {
  for (Batch batch = rows.next(); !batch.empty(); batch = rows.next()) {
    add(batch);
  }
}

void TableWriter::finish() {
  close_page();
  close_block();
}

void TableWriter::next_page() {
  close_page();
  if (closed_.pages * layout_.page_bytes == block_.size()) {
    close_block();
    block_ = writer_.acquire();
  }
  cursor_ = block_.data() + closed_.pages * layout_.page_bytes;
  limit_ = cursor_ + page_capacity_bytes(layout_);
}

void TableWriter::close_page() {
  if (page_rows_ == 0) return;
  JB_CHECK(cursor_ <= limit_);
  const auto page = block_.subspan(closed_.pages * layout_.page_bytes, layout_.page_bytes);
  seal_page(page, page_rows_);
  if (settings_.fences) {
    table_.fences.note_page(table_.info.pages + closed_.pages, key_word(page.data()));
    table_.fences.last_word = key_word(last_row_);
  }
  ++closed_.pages;
  closed_.rows += page_rows_;
  closed_.row_bytes += cursor_ - page.data();
  page_rows_ = 0;
  cursor_ = limit_ = nullptr;
}

void TableWriter::close_block() {
  if (block_.empty()) return;
  std::unique_lock<std::mutex> lock;
  if (settings_.lock != nullptr) lock = std::unique_lock(*settings_.lock);
  TableInfo& info = table_.info;
  for (size_t i = 0; i < closed_.pages; ++i) {
    number_page(block_.subspan(i * layout_.page_bytes, layout_.page_bytes), info.pages++);
  }
  info.rows += closed_.rows;
  info.row_bytes += closed_.row_bytes;
  writer_.append(*table_.file, block_.first(closed_.pages * layout_.page_bytes));
  block_ = {};
  closed_ = {};
}

}  // namespace joinbench::joins
