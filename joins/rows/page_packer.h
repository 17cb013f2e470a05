// Packs rows into sealed pages, which the class that derives from it provides and takes back.
//
// A plain page is filled where it lies. Rows that are to be compressed gather in a frame first, and
// each page takes as many from its front as will fit.
#pragma once

#include <functional>
#include <utility>

#include "joins/rows/key_hash.h"
#include "joins/rows/page_compressor.h"
#include "joins/rows/table.h"

namespace joinbench::joins {

class PagePacker {
 public:
  void add(Row row) { add(row, layout_.size(row), layout_.stride(row)); }
  // The same, for a loop that has the row's size and stride at hand.
  void add(Row row, size_t bytes, size_t stride) { copy_bytes(reserve(stride), row, bytes); }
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
template <typename Packer>
void scatter(Layout layout, Batch rows, const uint64_t* hashes, std::span<Packer> packers) {
  with_format(layout, [=](Layout known) {
    for (size_t i = 0; i < rows.size(); ++i) {
      packers[pick(hashes[i], packers.size())].add(rows[i], known.size(rows[i]),
                                                   known.stride(rows[i]));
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
