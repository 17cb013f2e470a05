#include "joins/rows/table_reader.h"

#include "joins/rows/page.h"

namespace joinbench::joins {
TableReader::TableReader(Layout layout, BlockSource blocks, Settings settings)
    : layout_(layout), blocks_(std::move(blocks)), settings_(settings) {}

std::span<Row> TableReader::next_rows() {
  size_t count = 0;
  while (count < kBatchRows) {
    if (rows_left_ == 0) {
      if (count > 0 && settings_.page_by_page) break;
      if (!open_page(count == 0)) break;
    }
    count += take_rows(&batch_[count], kBatchRows - count);
  }
  return {batch_.data(), count};
}

bool TableReader::open_page(bool may_reuse_memory) {
  const size_t page_bytes = layout_.page_bytes;
  if (pages_left_ == 0) {
    if (!may_reuse_memory || ended_) return false;
    const std::optional<io::Block> block = blocks_();
    ended_ = !block;
    if (ended_) return false;
    block_ = *block;
    pages_left_ = block_.data.size() / page_bytes;
  }
  const size_t from_start = block_.data.size() / page_bytes - pages_left_;
  const size_t offset = (settings_.backward ? pages_left_ - 1 : from_start) * page_bytes;
  const Bytes page = block_.data.subspan(offset, page_bytes);
  const uint64_t number = (block_.offset + offset) / page_bytes;
  const Framing& framing = settings_.framing;
  if (!may_reuse_memory && !framing.frame.empty() && page_codec(page) != Codec::kNone) return false;
  if (pages_left_ > 1 && !settings_.backward) prefetch_page(page.data() + page_bytes);
  verify_page(page, number);
  --pages_left_;
  ++pages_read_;
  cursor_ = page.data();
  if (page_codec(page) != Codec::kNone) {
    decompress_page(framing, layout_, page, number);
    cursor_ = framing.frame.data();
  }
  rows_left_ = page_rows(page);
  if (settings_.backward) {
    page_rows_.resize(rows_left_);
    for (Row& row : page_rows_) {
      row = cursor_;
      cursor_ += layout_.stride(row);
    }
  }
  return true;
}

size_t TableReader::take_rows(Row* to, size_t most) {
  const size_t count = std::min(most, rows_left_);
  if (settings_.backward) {
    const Row* end = page_rows_.data() + rows_left_;
    std::reverse_copy(end - count, end, to);
  } else {
    with_format(layout_, [&](Layout layout) {
      Row row = cursor_;
#pragma GCC unroll 4
      for (size_t i = 0; i < count; ++i) {
        to[i] = row;
        row += layout.stride(row);
      }
      cursor_ = row;
    });
  }
  rows_left_ -= count;
  return count;
}

}  // namespace joinbench::joins
