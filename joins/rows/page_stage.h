// Packs rows into a few pages of one thread's own, which stay in its cache until they are passed
// on.
#pragma once

#include <functional>

#include "joins/rows/page.h"
#include "joins/rows/table.h"

namespace joinbench::joins {

// Sealed pages that have yet to get their numbers.
struct StagedPages {
  std::span<std::byte> bytes;
  uint64_t rows = 0;
  uint64_t row_bytes = 0;
  uint64_t last_word = 0;
};

class PageStage {
 public:
  // `pages` is a whole number of pages. `deliver` gets them whenever they are full, and at flush.
  PageStage(Layout layout, std::span<std::byte> pages,
            std::function<void(const StagedPages&)> deliver)
      : layout_(layout),
        page_(pages.data()),
        cursor_(page_),
        limit_(page_ + page_capacity_bytes(layout)),
        pages_(pages),
        deliver_(std::move(deliver)) {}

  void add(Row row) {
    if (static_cast<size_t>(limit_ - cursor_) < layout_.stride(row)) close_page();
    last_row_ = cursor_;
    cursor_ += layout_.copy(cursor_, row);
    ++page_rows_;
  }
  void flush();

 private:
  void close_page();
  void deliver();

  Layout layout_;
  std::byte* page_;
  std::byte* cursor_;
  std::byte* limit_;
  size_t page_rows_ = 0;
  Row last_row_ = nullptr;
  std::span<std::byte> pages_;
  StagedPages staged_;
  std::function<void(const StagedPages&)> deliver_;
};

}  // namespace joinbench::joins
