#include "joins/parts/shared_rows.h"

#include "io/stream_lock.h"

namespace joinbench::joins {
namespace {

// These are outside the budget, and so are kept small.
constexpr size_t kPortBytes = 8 * io::kKiB;
constexpr size_t kLeastMorselsPerThread = 4;
// Neighbouring morsels may need the same page, so none should be tiny.
constexpr size_t kLeastMorselRows = 32;

}  // namespace

void SharedSorter::Port::add(Row row) {
  if (alone_) return sorter_.sorter_.add(row);
  const size_t end = rows_.size();
  rows_.resize(end + sorter_.layout_.stride(row));
  sorter_.layout_.copy(&rows_[end], row);
  if (rows_.size() >= kPortBytes) flush();
}

void SharedSorter::Port::flush() {
  const io::StreamLock lock(sorter_.mutex_, sorter_.worker_.queue.ledger());
  // A sort that has failed half-way takes no more rows.
  if (std::exchange(sorter_.broken_, true)) return rows_.clear();
  for (size_t offset = 0; offset < rows_.size(); offset += sorter_.layout_.stride(&rows_[offset])) {
    sorter_.sorter_.add(&rows_[offset]);
  }
  sorter_.broken_ = false;
  rows_.clear();
}

SharedRows::SharedRows(RowSource& rows, Layout layout, uint64_t count, size_t threads)
    : source_(rows),
      rows_(rows),
      layout_(layout),
      threads_(threads),
      morsel_rows_(std::max<size_t>(count / (kLeastMorselsPerThread * threads), kLeastMorselRows)) {
}

SharedRows::Taker::Taker(SharedRows& rows, Worker& thread, size_t bytes)
    : shared_(rows), ledger_(thread.queue.ledger()) {
  if (rows.threads_ > 1) buffer_ = thread.memory.allocate(io::round_down(bytes, io::kAlignment));
}

bool SharedRows::Taker::next_morsel() {
  if (shared_.threads_ == 1) return !std::exchange(started_, true);
  const io::StreamLock lock(shared_.mutex_, ledger_);
  // Nor does a stream that has failed yield any.
  if (std::exchange(shared_.broken_, true)) return false;
  Cursor& rows = shared_.rows_;
  size_t used = 0;
  for (size_t count = 0; count < shared_.morsel_rows_ && rows.more(); ++count, rows.advance()) {
    if (used + shared_.layout_.stride(rows.row()) > buffer_.size()) break;
    used += shared_.layout_.copy(buffer_.data() + used, rows.row());
  }
  shared_.broken_ = false;
  unread_ = buffer_.bytes().first(used);
  return used > 0;
}

Batch SharedRows::Taker::next() {
  if (shared_.threads_ == 1) return shared_.source_.next();
  size_t count = 0;
  for (; count < kBatchRows && !unread_.empty(); ++count) {
    batch_[count] = unread_.data();
    unread_ = unread_.subspan(shared_.layout_.stride(unread_.data()));
  }
  return {batch_.data(), count};
}

}  // namespace joinbench::joins
