// Spreads rows over overflow files by their hash, through one writer.
#pragma once

#include "joins/core/relation.h"
#include "joins/core/worker.h"
#include "joins/rows/key_hash.h"
#include "joins/rows/table_writer.h"

namespace joinbench::joins {

class Partitioner {
 public:
  // `expected` describes all the rows that will be added. With no partitions it takes no memory.
  // With `frame_bytes`, it takes that much more for each, and compresses them.
  Partitioner(Worker& worker, const TableInfo& expected, size_t partitions, io::Shape shape,
              size_t frame_bytes = 0);

  // What to preallocate for a partition, so that chance seldom puts it in two pieces.
  static uint64_t with_margin(uint64_t expected_bytes) {
    return expected_bytes + expected_bytes / 32;
  }

  void add(Row row, uint64_t hash) { pages_[pick(hash, pages_.size())].add(row); }
  void add(Layout layout, Batch rows, const uint64_t* hashes) {
    scatter(layout, rows, hashes, std::span(pages_));
  }
  // Gives back the memory.
  std::vector<Relation> finish();

 private:
  std::vector<std::shared_ptr<Table>> tables_;
  std::optional<io::Writer> writer_;
  io::Buffer frames_;
  std::vector<TableWriter> pages_;
};

}  // namespace joinbench::joins
