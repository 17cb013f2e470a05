// Packs rows into a few pages of one thread's own, which stay in its cache until they are passed
// on.
#pragma once

#include <functional>

#include "joins/rows/page_packer.h"

namespace joinbench::joins {

// Sealed pages that have yet to get their numbers.
struct StagedPages {
  std::span<std::byte> bytes;
  PageContents contents;
};

class PageStage final : public PagePacker {
 public:
  // `pages` is a whole number of pages. `deliver` gets them whenever they are full, and at flush.
  PageStage(Layout layout, std::span<std::byte> pages, Framing framing,
            std::function<void(const StagedPages&)> deliver)
      : PagePacker(layout, framing), pages_(pages), deliver_(std::move(deliver)) {}

  void flush();

 private:
  std::span<std::byte> next_page() override;
  void page_sealed(Bytes page, const PageContents& contents) override;
  void deliver();

  std::span<std::byte> pages_;
  StagedPages staged_;
  std::function<void(const StagedPages&)> deliver_;
};

}  // namespace joinbench::joins
