// The import goes in rounds. The first thread cuts some text into slices, and reads and decodes the
// next round's. Meanwhile the threads parse the slices into pages, which the first then appends to
// the table.
//
// Only a parse from the start of the file can tell a line end from one inside quotes, so each cut
// is a guess. A slice counts only if the one before it ended exactly there. Whatever the slices do
// not cover, be it after a wrong guess, a row too long or a fault in the file, the file's own
// reader reads as if there were no threads. So rows, counts and messages are the same on any
// number.
#include "workloads/csv/import.h"

#include <algorithm>
#include <atomic>
#include <memory>
#include <optional>
#include <vector>

#include "io/error.h"
#include "joins/rows/page.h"
#include "joins/rows/table_builder.h"

namespace joinbench::workloads {
namespace {

using Observer = std::function<void(joins::Row)>;

// The text of two rounds and each slice's parser lie outside the budget, which these three bound.
constexpr size_t kRoundBytes = 2 * io::kMiB;
constexpr size_t kMostSlices = 16;
constexpr size_t kMostColumns = 4096;
// More slices than threads even out the work, but each leaves part of a page empty.
constexpr size_t kAmpleSliceBytes = 128 * io::kKiB;
constexpr size_t kSmallestSliceBytes = 4 * io::kKiB;
// Room for a slice's rows, which gain a header and a copy of their key.
constexpr size_t kPagesOverText = 2;

class Slice {
 public:
  Slice(const CsvRows& whole, io::Buffer memory)
      : reader_(whole.reader().slice_reader()),
        rows_(reader_, whole.recipe()),
        memory_(std::move(memory)) {}

  void assign(std::string_view text, uint64_t offset) {
    reader_.start_slice(text);
    rows_.reset_counts();
    start_ = offset;
    end_ = offset + text.size();
  }

  void parse(joins::Layout layout) {
    layout_ = layout;
    pages_.reset();
    overflowed_ = false;
    if (layout.page_bytes > memory_.size()) return;
    joins::PageBatch pages(layout, memory_.bytes());
    try {
      while (const joins::Row row = rows_.next()) {
        if (pages.add(row)) continue;
        overflowed_ = layout.stride(row) <= joins::page_capacity_bytes(layout);
        return;
      }
    } catch (const io::UsageError&) {
      return;
    }
    pages.close_page();
    pages_ = pages;
  }

  // Does nothing unless the slice follows on from what `whole` has read.
  void append_to(joins::TableBuilder& table, CsvRows& whole, const Observer& observer) {
    if (!pages_ || whole.reader().offset() != start_) return;
    if (table.layout().page_bytes != layout_.page_bytes) return;
    if (observer) show_rows(observer);
    table.add(*pages_);
    whole.take_over(rows_);
  }

  uint64_t end() const { return end_; }
  bool overflowed() const { return overflowed_; }

 private:
  void show_rows(const Observer& observer) const {
    joins::Bytes rest = memory_.bytes();
    for (uint64_t shown = 0; shown < rows_.counts().kept; rest = rest.subspan(layout_.page_bytes)) {
      const size_t count = joins::page_rows(rest.first(layout_.page_bytes));
      joins::Row row = rest.data();
      for (size_t at = 0; at < count; ++at, row += layout_.stride(row)) {
        observer(row);
      }
      shown += count;
    }
  }

  CsvReader reader_;
  CsvRows rows_;
  io::Buffer memory_;
  uint64_t start_ = 0;  // in the file's decoded text
  uint64_t end_ = 0;
  joins::Layout layout_;
  std::optional<joins::PageBatch> pages_;  // if the parse went well
  bool overflowed_ = false;
};

class Import {
 public:
  Import(io::Runtime& runtime, io::Space& space, CsvRows& rows, uint32_t page_bytes,
         const Observer& observer)
      : runtime_(runtime),
        rows_(rows),
        observer_(observer),
        // The builder takes up to half.
        spare_bytes_(runtime.memory().available_bytes() / 4),
        table_(runtime, space, {.fixed_bytes = 0, .page_bytes = page_bytes}) {}

  joins::Table run() {
    // A file without a header has had its first row parsed already.
    if (add_next_row()) {
      make_slices();
      while (!slices_.empty() && run_round()) {
      }
      slices_.clear();
      while (add_next_row()) {
      }
    }
    return table_.finish();
  }

 private:
  bool add_next_row() {
    const joins::Row row = rows_.next();
    if (row == nullptr) return false;
    if (observer_) observer_(row);
    table_.add(row);
    return true;
  }

  void make_slices() {
    const auto fitting = [&](size_t bytes) { return spare_bytes_ / (kPagesOverText * bytes); };
    const size_t threads = std::min(runtime_.team().size(), fitting(kSmallestSliceBytes));
    if (threads < 2 || rows_.reader().columns().size() > kMostColumns) return;
    const size_t count = std::min(std::max(threads, fitting(kAmpleSliceBytes)), kMostSlices);
    const size_t memory_bytes = io::round_down(
        std::min(spare_bytes_ / count, kPagesOverText * kRoundBytes / count), io::kAlignment);
    slice_bytes_ = memory_bytes / kPagesOverText;
    while (slices_.size() < count) {
      slices_.push_back(std::make_unique<Slice>(rows_, runtime_.memory().allocate(memory_bytes)));
    }
  }

  // False at the end of the file.
  bool run_round() {
    CsvReader& reader = rows_.reader();
    const size_t round_bytes = slices_.size() * slice_bytes_ + kSmallestSliceBytes;
    const std::string_view text = reader.look_ahead(round_bytes);
    if (text.empty()) return false;
    size_t start = 0;
    for (const std::unique_ptr<Slice>& slice : slices_) {
      const size_t end = reader.guess_row_start(text, start + slice_bytes_);
      slice->assign(text.substr(start, end - start), reader.offset() + start);
      start = end;
    }
    const joins::Layout layout = table_.layout();
    std::atomic<size_t> next{0};
    runtime_.team().run([&](size_t thread) {
      if (thread == 0) reader.read_next_round(round_bytes);
      for (size_t number = next++; number < slices_.size(); number = next++) {
        slices_[number]->parse(layout);
      }
    });
    bool overflowed = false;
    for (const std::unique_ptr<Slice>& slice : slices_) {
      slice->append_to(table_, rows_, observer_);
      while (reader.offset() < slice->end() && add_next_row()) {
      }
      overflowed = overflowed || slice->overflowed();
    }
    // Short rows grow by more than was allowed for.
    if (overflowed) slice_bytes_ = std::max(slice_bytes_ / 2, kSmallestSliceBytes / 4);
    return true;
  }

  io::Runtime& runtime_;
  CsvRows& rows_;
  const Observer& observer_;
  size_t spare_bytes_;
  joins::TableBuilder table_;
  std::vector<std::unique_ptr<Slice>> slices_;  // none: one thread does it all
  size_t slice_bytes_ = 0;
};

}  // namespace

joins::Table import_table(io::Runtime& runtime, io::Space& space, CsvRows& rows,
                          uint32_t page_bytes, const Observer& observer) {
  return Import(runtime, space, rows, page_bytes, observer).run();
}

}  // namespace joinbench::workloads
