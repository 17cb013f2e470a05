#include "joins/rows/table_writer.h"

#include "io/error.h"
#include "joins/rows/page.h"

namespace joinbench::joins {

TableWriter::TableWriter(io::Writer& writer, Table& table, Settings settings)
    : PagePacker(table.info.layout, settings.framing),
      writer_(writer),
      table_(table),
      settings_(settings) {
  JB_CHECK(writer.block_bytes() % layout_.page_bytes == 0);
}

void TableWriter::add_all(RowSource& rows) {
  for (Batch batch = rows.next(); !batch.empty(); batch = rows.next()) {
    add(batch);
  }
}

void TableWriter::finish() {
  seal_all();
  close_block();
}

std::span<std::byte> TableWriter::next_page() {
  if (sealed_pages_ * layout_.page_bytes == block_.size()) {
    close_block();
    block_ = writer_.acquire();
  }
  return block_.subspan(sealed_pages_ * layout_.page_bytes, layout_.page_bytes);
}

void TableWriter::page_sealed(Bytes page, const PageContents& contents) {
  if (settings_.fences) {
    table_.fences.note_page(table_.info.pages + sealed_pages_, key_word(page.data()));
    table_.fences.last_word = contents.last_word;
  }
  ++sealed_pages_;
  sealed_.add(contents);
}

void TableWriter::close_block() {
  if (block_.empty()) return;
  std::unique_lock<std::mutex> lock;
  if (settings_.lock != nullptr) lock = std::unique_lock(*settings_.lock);
  for (size_t i = 0; i < sealed_pages_; ++i) {
    number_page(block_.subspan(i * layout_.page_bytes, layout_.page_bytes), table_.info.pages++);
  }
  table_.count(sealed_);
  writer_.append(*table_.file, block_.first(sealed_pages_ * layout_.page_bytes));
  block_ = {};
  sealed_pages_ = 0;
  sealed_ = {};
}

}  // namespace joinbench::joins
