#include "joins/rows/page_stage.h"

#include <utility>

namespace joinbench::joins {

void PageStage::flush() {
  seal_all();
  if (!staged_.bytes.empty()) deliver();
}

std::span<std::byte> PageStage::next_page() {
  if (staged_.bytes.size() == pages_.size()) deliver();
  return pages_.subspan(staged_.bytes.size(), layout_.page_bytes);
}

void PageStage::page_sealed(Bytes page, const PageContents& contents) {
  staged_.bytes = pages_.first(staged_.bytes.size() + page.size());
  staged_.contents.add(contents);
}

void PageStage::deliver() { deliver_(std::exchange(staged_, {})); }

}  // namespace joinbench::joins
