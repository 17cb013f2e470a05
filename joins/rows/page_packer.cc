#include "joins/rows/page_packer.h"

#include <bit>

#include "io/error.h"
#include "joins/rows/page.h"

namespace joinbench::joins {
namespace {

// The rest of a frame makes another page only if it is this much more than the last one took.
constexpr double kEnoughForAPage = 1.125;
constexpr size_t kMostPagesPerTry = 16;

}  // namespace

void PagePacker::add(Batch rows) {
  with_format(layout_, [this, rows](Layout layout) {
    for (const Row row : rows) {
      add(layout, row);
    }
  });
}

void PagePacker::seal_all() {
  codec_ == Codec::kNone ? seal_plain_page() : empty_frame(/*wholly=*/true);
  codec_ = Codec::kNone;
  cursor_ = limit_ = nullptr;
  if (!framing_.frame.empty()) framing_.compressor->note(std::exchange(tally_, {}));
}

[[gnu::noinline]] void PagePacker::make_room() {
  if (codec_ == Codec::kNone) seal_plain_page();
  const Codec next = next_codec();
  if (codec_ != Codec::kNone) {
    empty_frame(/*wholly=*/next == Codec::kNone);
  } else {
    cursor_ = framing_.frame.data();
  }
  if (std::exchange(codec_, next) != next) futile_pages_ = 0;
  if (codec_ == Codec::kNone) {
    page_ = next_page();
    cursor_ = page_.data();
    limit_ = cursor_ + page_capacity_bytes(layout_);
  } else {
    limit_ = framing_.frame.data() + framing_.frame.size();
  }
}

// The compressor is shared, so while pages are plain it is asked only after a frame's worth.
Codec PagePacker::next_codec() {
  if (framing_.frame.empty()) return Codec::kNone;
  const uint64_t plain_bytes = tally_.stored_bytes[static_cast<size_t>(Codec::kNone)];
  const bool starting = cursor_ == nullptr;
  if (codec_ == Codec::kNone && !starting && plain_bytes < framing_.frame.size()) return codec_;
  framing_.compressor->note(std::exchange(tally_, {}));
  return framing_.compressor->choose();
}

void PagePacker::seal_plain_page() {
  if (page_.empty()) return;
  JB_CHECK(cursor_ <= limit_);
  const PageContents contents = whole_rows({page_.data(), cursor_});
  seal(std::exchange(page_, {}), contents, Codec::kNone);
}

// Leaves room for a row of any size.
void PagePacker::empty_frame(bool wholly) {
  JB_CHECK(cursor_ <= limit_);
  const std::span<std::byte> frame = framing_.frame;
  Bytes rows(frame.data(), cursor_);
  for (double last_bytes = 0; !rows.empty();) {
    const bool crowded = rows.size() + page_capacity_bytes(layout_) > frame.size();
    if (!wholly && !crowded && static_cast<double>(rows.size()) < kEnoughForAPage * last_bytes)
      break;
    const size_t packed_bytes = pack_front(rows);
    rows = rows.subspan(packed_bytes);
    last_bytes = static_cast<double>(packed_bytes);
  }
  std::memmove(frame.data(), rows.data(), rows.size());
  cursor_ = frame.data() + rows.size();
}

// Failing takes longer than succeeding, so while rows do not shrink it is tried ever more rarely.
bool PagePacker::worth_trying() const {
  return futile_pages_ % kMostPagesPerTry == 0 || std::has_single_bit(futile_pages_);
}

size_t PagePacker::pack_front(Bytes rows) {
  const std::span<std::byte> page = next_page();
  const size_t capacity_bytes = page_capacity_bytes(layout_);
  if (rows.size() > capacity_bytes && worth_trying()) {
    PageContents contents = whole_rows(
        rows.first(compress_page(*framing_.compressor, codec_, layout_, rows, page, guess_)));
    const auto least_bytes = static_cast<size_t>(kLeastShrinking * capacity_bytes);
    if (contents.row_bytes >= std::min(least_bytes, rows.size())) {
      contents.most_compressed_row_bytes = contents.row_bytes;
      futile_pages_ = 0;
      seal(page, contents, codec_);
      return contents.row_bytes;
    }
  }
  ++futile_pages_;
  const PageContents contents = whole_rows(rows.first(std::min(rows.size(), capacity_bytes)));
  std::memcpy(page.data(), rows.data(), contents.row_bytes);
  seal(page, contents, Codec::kNone);
  return contents.row_bytes;
}

PageContents PagePacker::whole_rows(Bytes bytes) const {
  PageContents contents;
  if (layout_.fixed()) {
    contents.rows = bytes.size() / layout_.fixed_bytes;
    contents.row_bytes = contents.rows * layout_.fixed_bytes;
    if (contents.rows > 0)
      contents.last_word = key_word(&bytes[contents.row_bytes - layout_.fixed_bytes]);
    return contents;
  }
  while (bytes.size() >= kVariableHeaderBytes && layout_.stride(bytes.data()) <= bytes.size()) {
    const size_t stride = layout_.stride(bytes.data());
    contents.add({1, stride, key_word(bytes.data())});
    bytes = bytes.subspan(stride);
  }
  return contents;
}

void PagePacker::seal(std::span<std::byte> page, const PageContents& contents, Codec codec) {
  seal_page(page, contents.rows, codec);
  double plain_pages = 1;
  if (codec != Codec::kNone) {
    const TableInfo held{layout_, contents.rows, contents.row_bytes};
    plain_pages = static_cast<double>(held.rows) / held.rows_per_page();
  }
  tally_.uncompressed_bytes += plain_pages * layout_.page_bytes;
  tally_.stored_bytes[static_cast<size_t>(codec)] += layout_.page_bytes;
  page_sealed(page, contents);
}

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
