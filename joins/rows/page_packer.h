// Packs rows into sealed pages, which the class that derives from it provides and takes back.
//
// A plain page is filled where it lies. Rows that are to be compressed gather in a frame first, and
// each page takes as many from its front as will fit.
#pragma once

#include <array>
#include <functional>
#include <utility>

#include "joins/rows/key_hash.h"
#include "joins/rows/page_compressor.h"
#include "joins/rows/table.h"

namespace joinbench::joins {

class PagePacker {
 public:
  void add(Row row) { add(layout_, row); }
  // The same, for a loop inside with_format.
  void add(Layout layout, Row row) { layout.copy(reserve(layout.stride(row)), row); }
  void add(Batch rows);

  // Room for a row of this stride, to be written before the next call.
  std::byte* reserve(size_t stride) {
    if (static_cast<size_t>(limit_ - cursor_) < stride) make_room();
    // The processor follows too few streams of writes for a partitioner's.
    __builtin_prefetch(cursor_ + 4 * kCacheLineBytes, 1);
    return std::exchange(cursor_, cursor_ + stride);
  }

  // Puts all rows so far into pages.
  void seal_all();

 protected:
  PagePacker(Layout layout, Framing framing) : layout_(layout), framing_(framing) {}
  PagePacker(const PagePacker&) = default;
  ~PagePacker() = default;

  // Each page is sealed before the next is asked for.
  virtual std::span<std::byte> next_page() = 0;
  virtual void page_sealed(Bytes page, const PageContents& contents) = 0;

  const Layout layout_;

 private:
  void make_room();
  Codec next_codec();
  void seal_plain_page();
  void empty_frame(bool wholly);
  bool worth_trying() const;
  size_t pack_front(Bytes rows);
  PageContents whole_rows(Bytes bytes) const;
  void seal(std::span<std::byte> page, const PageContents& contents, Codec codec);

  std::byte* cursor_ = nullptr;
  std::byte* limit_ = nullptr;
  std::span<std::byte> page_;   // the plain one that is being filled
  Codec codec_ = Codec::kNone;  // with any other, the cursor is in the frame
  Framing framing_;
  PageCompressor::Guess guess_;
  size_t futile_pages_ = 0;      // since the last that shrank
  PageCompressor::Tally tally_;  // since the compressor was last told
};

// Adds each row to the packer that its hash picks.
//
// Two rows may go to the same packer, so the processor starts no load until it knows where the
// stores before it go. Picking several packers at once takes that arithmetic out of the wait.
template <typename Packer>
void scatter(Layout layout, Batch rows, const uint64_t* hashes, std::span<Packer> packers) {
  with_format(layout, [=](Layout known) {
    const auto picked = [=](size_t i) { return &packers[pick(hashes[i], packers.size())]; };
    size_t i = 0;
    while (i + 4 <= rows.size()) {
      const std::array some = {picked(i), picked(i + 1), picked(i + 2), picked(i + 3)};
#pragma GCC unroll 4
      for (Packer* packer : some) {
        packer->add(known, rows[i++]);
      }
    }
    for (; i < rows.size(); ++i) {
      picked(i)->add(known, rows[i]);
    }
  });
}

// Packs rows into a few pages of one thread's own, which stay in its cache until they are passed
// on.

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
