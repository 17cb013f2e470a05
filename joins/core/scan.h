// Reads a relation's rows, prefetching, through its screen if it has one.
#pragma once

#include <limits>

#include "joins/core/relation.h"
#include "joins/core/worker.h"
#include "joins/rows/key_hash.h"
#include "joins/rows/table_reader.h"

namespace joinbench::joins {

// Key words from `low` to `high`, both included.
struct KeyRange {
  uint64_t low = 0;
  uint64_t high = std::numeric_limits<uint64_t>::max();

  bool whole() const { return low == 0 && high == KeyRange().high; }
};

struct ScanOptions {
  // Whether rows that the screen finds matchless are settled. See Screen::apply.
  bool settle = true;
  TeamMember stripe = {};     // only this thread's share of the requests
  TeamMember partition = {};  // only the keys that hash to this thread
  KeyRange keys = {};         // of a sorted relation; its fences tell which pages to read
  bool backward = false;
  // Of a sorted relation: only the keys above the one, and up to the other.
  std::optional<RowKey> above = {};
  std::optional<RowKey> up_to = {};
  // Where the frame for compressed pages comes from, if not from the usual place.
  io::MemoryBudget* frames = nullptr;
};

// Of a relation's pages, before any screen.
Layout stored_layout(const Relation& relation);
// The parts of a relation's files that may hold these keys.
std::vector<io::Range> ranges_of(const Relation& relation, KeyRange keys = {});

class Scan final : public RowSource {
 public:
  // Takes shape.bytes() from the worker and starts reading.
  Scan(Worker& worker, const Relation& relation, io::Shape shape, ScanOptions options = {});
  // Over blocks of the relation that the caller reads. Any frame is the thread's own.
  Scan(Worker& worker, const Relation& relation, BlockSource blocks, ScanOptions options = {});

  Batch next() override;
  // The share of the pages that has been delivered.
  double progress() const;

 private:
  bool wanted(Row row) const;
  std::span<Row> after(std::span<Row> sorted, const RowKey& key) const;

  Worker& worker_;
  Relation relation_;
  ScanOptions options_;
  KeyHash hash_;
  std::optional<io::Reader> reader_;
  io::Buffer frame_;
  TableReader rows_;
};

}  // namespace joinbench::joins
