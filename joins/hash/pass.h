// One pass of a hash join, on all of a worker's threads.
//
// Build: the threads take morsels of the build relation, keeping the rows whose hash is resident
// and spilling the others. When the memory overflows, some hash values are given up and their rows
// are destaged. Probe: they take morsels of the probe relation, joining resident rows and spilling
// the others. They share one reader, one table and one writer, so the I/O is that of a single
// thread.
#pragma once

#include <array>

#include "joins/core/plan.h"
#include "joins/core/relation.h"
#include "joins/core/worker.h"
#include "joins/hash/hot_keys.h"
#include "joins/hash/pass_plan.h"
#include "joins/parts/shared_scan.h"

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

// What the planner believes of the task's size, over the truth. Partitions have been counted.
inline double size_estimate_of(const Plan& plan, const HashTask& task) {
  return task.level == 0 ? plan.options.size_estimate : 1;
}

// The scan's next two relations must be the task's, the build side first. Returns a task for each
// partition that got any rows. `hot` may be null.
std::vector<HashTask> run_pass(Worker& worker, SharedScan& scan, const PassPlan& plan,
                               const HashTask& task, Side build, const HotKeys* hot);

// One pass of a set operation by hashing.
//
// Distinct rows enter a table, flagged with the inputs they come from, until it is full. After
// that, rows that are in it still set their flags, and new ones go to overflow files. So each pass
// finishes a memory-load of distinct rows, however many duplicates there are.

// Whether one pass is likely to finish the task.
bool set_fits(const Plan& plan, size_t memory_bytes, const HashTask& task);

// On one thread.
std::vector<HashTask> run_set_pass(Worker& worker, const HashTask& task);

}  // namespace joinbench::joins
