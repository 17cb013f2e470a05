// Lets threads work on either side of a sort that is itself for one thread: many feed it, and many
// take its rows.
#pragma once

#include <mutex>

#include "joins/parts/sorter.h"

namespace joinbench::joins {

class SharedSorter {
 public:
  // One thread's way in. It must be flushed before the rows are sorted.
  class Port {
   public:
    Port(SharedSorter& sorter, size_t threads) : sorter_(sorter), alone_(threads == 1) {}

    void add(Row row);
    void flush();

   private:
    SharedSorter& sorter_;
    bool alone_;
    std::vector<std::byte> rows_;
  };

  // Holds `bytes` of the worker's memory. It uses the shared queue for `queue`, which nothing else
  // may use at the same time.
  SharedSorter(Worker& worker, size_t bytes, const TableInfo& like, io::Op queue)
      : worker_(worker, bytes, queue),
        layout_(like.layout),
        sorter_(worker_, worker_.free_bytes(), like) {}

  Sorter& sorter() { return sorter_; }

 private:
  Worker worker_;
  Layout layout_;
  std::mutex mutex_;
  bool broken_ = false;
  Sorter sorter_;
};

// Hands out a stream's rows in morsels of neighbours, which are copied.
class SharedRows {
 public:
  // One thread's morsels. A lone thread gets the stream itself, as one.
  class Taker final : public RowSource {
   public:
    // Takes `bytes` from the thread's worker, unless it is alone.
    Taker(SharedRows& rows, Worker& thread, size_t bytes);

    bool next_morsel();
    // Of the current morsel.
    Batch next() override;

   private:
    SharedRows& shared_;
    io::Ledger& ledger_;
    io::Buffer buffer_;
    Bytes unread_;
    bool started_ = false;
    std::array<Row, kBatchRows> batch_;
  };

  // `rows` are about `count`, and must not come through a screen.
  SharedRows(RowSource& rows, Layout layout, uint64_t count, size_t threads);

 private:
  RowSource& source_;
  Cursor rows_;
  Layout layout_;
  size_t threads_;
  size_t morsel_rows_;
  std::mutex mutex_;
  bool broken_ = false;
};

}  // namespace joinbench::joins
