// One writer for many threads, so that the device sees the requests of one.
//
// A thread packs rows into a PageStage, and its pages are copied into the block that their table is
// filling. Only the reserving of a place takes a lock, which is the table's own; the writer's lock
// is taken once for each block.
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>

#include "io/writer.h"
#include "joins/core/relation.h"
#include "joins/core/worker.h"
#include "joins/rows/page_packer.h"

namespace joinbench::joins {

class SharedWriter {
 public:
  // Takes shape.requests_bytes() from the worker, which must be a block for each table that is open
  // at once. With `fences`, each table's pages must come in key order.
  SharedWriter(Worker& worker, const TableInfo& like, io::Shape shape, bool fences);

  // These three are called by one thread while the others are not appending. Tables count from 0.
  size_t start_table(uint64_t expected_bytes);
  void end_table(size_t table);
  // Ends all tables, waits for the writes and gives back the memory.
  std::vector<Relation> finish();

  // Calls `placed` as soon as the pages have their place, and any later ones will follow them.
  void append(size_t table, const StagedPages& pages, const std::function<void()>& placed = {});

 private:
  struct Block {
    std::span<std::byte> buffer;
    std::atomic<size_t> copied_bytes{0};
  };
  struct Stream {
    std::shared_ptr<Table> table;
    std::mutex mutex;
    Block* open = nullptr;  // the last block, unless all of it is reserved
    size_t reserved_bytes = 0;
    std::deque<Block> unsent;  // under the writer's lock
  };
  struct Place {
    Block* block;
    std::span<std::byte> bytes;
    uint64_t first_page;
  };
  Place reserve(Stream& stream, Bytes rest, const StagedPages& pages);
  Block& acquire(Stream& stream);
  void send_full_blocks(Stream& stream);

  Worker& worker_;
  TableInfo like_;
  io::Shape shape_;
  bool fences_;
  std::deque<Stream> streams_;
  std::mutex mutex_;
  std::condition_variable sent_;
  size_t unsent_blocks_ = 0;
  std::optional<io::Writer> writer_;
};

}  // namespace joinbench::joins
