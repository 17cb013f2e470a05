#include "joins/rows/page_stage.h"

#include <utility>

namespace joinbench::joins {

void PageStage::flush() {
  if (page_rows_ > 0) close_page();
  if (page_ != pages_.data()) deliver();
}

void PageStage::close_page() {
  seal_page({page_, layout_.page_bytes}, page_rows_);
  staged_.rows += std::exchange(page_rows_, 0);
  staged_.row_bytes += cursor_ - page_;
  staged_.last_word = key_word(last_row_);
  page_ += layout_.page_bytes;
  if (page_ == pages_.data() + pages_.size()) return deliver();
  cursor_ = page_;
  limit_ = page_ + page_capacity_bytes(layout_);
}

void PageStage::deliver() {
  staged_.bytes = {pages_.data(), page_};
  cursor_ = page_ = pages_.data();
  limit_ = page_ + page_capacity_bytes(layout_);
  deliver_(std::exchange(staged_, {}));
}

}  // namespace joinbench::joins
