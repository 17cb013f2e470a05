// The block nested loop, which needs nothing of its inputs and so is also the way out for a hash
// partition that one key has made too large.
//
// Loads a block of the outer relation, scans the whole inner one against it, and repeats. The block
// is hashed rather than searched row by row, which saves processor time and changes no I/O.
// Threads load and hash each block together, and share each scan, so the I/O is that of one.
#pragma once

#include "joins/core/relation.h"
#include "joins/core/worker.h"

namespace joinbench::joins {

struct BlockPlan {
  enum class Style { kPage, kBlock, kZigzag };

  Capacity block;
  io::Shape outer_shape;
  io::Shape inner_shape;
  size_t marks_bytes;  // 0 if the inner rows need not be settled
  bool zigzag;

  uint64_t blocks(const TableInfo& outer) const { return io::divide_up(outer.rows, block.rows); }
};

BlockPlan plan_blocks(const Buffering& buffering, size_t memory_bytes, BlockPlan::Style style,
                      const TableInfo& outer, uint64_t inner_rows, bool settles_inner);

// Returns the number of scans of the inner relation. The style kBlock uses all the worker's
// threads, if that relation is one plain table, and any marks for its rows fit in memory.
size_t block_join(Worker& worker, BlockPlan::Style style, Side outer_side, const Relation& outer,
                  const Relation& inner);

}  // namespace joinbench::joins
