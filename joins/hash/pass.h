// One pass of a hash join, on all of a worker's threads.
//
// Build: each thread scans a stripe of the build relation, keeping the rows whose hash is resident
// and spilling the others. When its memory overflows it gives up some hash values and destages
// their rows to the overflow files. The threads then agree on what all of them could keep.
// Probe: each scans a stripe of the probe relation, joining resident rows and spilling the others.
#pragma once

#include <array>

#include "joins/core/relation.h"
#include "joins/core/worker.h"
#include "joins/hash/hot_keys.h"
#include "joins/hash/pass_plan.h"

namespace joinbench::joins {

// Two relations that remain to be joined.
struct HashTask {
  std::array<Relation, 2> sides;
  uint64_t level = 0;  // of partitioning so far, and the seed for the next
  bool stuck = false;  // the last pass did not make it much smaller

  bool empty() const { return sides[0].max_rows + sides[1].max_rows == 0; }
  Relation& operator[](Side side) { return sides[static_cast<size_t>(side)]; }
  const Relation& operator[](Side side) const { return sides[static_cast<size_t>(side)]; }
};

// Returns a task for each partition that got any rows. `hot` may be null.
std::vector<HashTask> run_pass(Worker& worker, const PassPlan& plan, const HashTask& task,
                               Side build, const HotKeys* hot);

}  // namespace joinbench::joins
