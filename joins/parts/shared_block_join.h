// The block nested loop on many threads. They load and hash each block together, and share each
// scan of the inner relation, so the I/O is that of one thread.
#pragma once

#include "joins/parts/block_join.h"

namespace joinbench::joins {

// Returns the number of scans of the inner relation, which must be one table. If that needs a mark
// for each row and those do not fit in memory, one thread does the join.
size_t shared_block_join(Worker& worker, Side outer_side, const Relation& outer,
                         const Relation& inner);

}  // namespace joinbench::joins
