// What all the partitioned hash joins share: passes, made until no partitions remain.
//
// Each level hashes with a new seed and builds on whichever side of a partition is the smaller. A
// partition that a pass fails to shrink holds a key larger than memory, and ends in a block nested
// loop. Partitions are planned for the whole memory, whatever the threads. Those that are small and
// many enough are dealt out, one to a thread; all threads work together on each of the others.
#pragma once

#include "joins/core/join.h"
#include "joins/cost/estimate.h"
#include "joins/cost/papers.h"
#include "joins/hash/pass.h"

namespace joinbench::joins {

HashTask whole_inputs(Join& join);
bool table_fits(const Worker& worker, const TableInfo& build);

// The pass over the inputs themselves. Returns its partitions.
std::vector<HashTask> first_pass(Join& join, PassPlanner planner, const HotKeys* hot = nullptr);

enum class PartitionSpace {
  kReleased,  // as soon as the partition is joined
  kKept,      // to the end; only ever with one thread
};

// `planner` plans the passes over the partitions, and over theirs if they overflow.
void join_partitions(Join& join, std::vector<HashTask> partitions, PassPlanner planner,
                     PartitionSpace space = PartitionSpace::kReleased);

struct HashCost {
  PassPlanner first_planner;
  PassPlanner later_planner;
  size_t working_bytes;
  double spared_bytes = 0;  // of the partitions, that stay off the device
  Skew skew = {};           // whose hot keys the first pass keeps
};

// Returns the bytes of all partitions.
double estimate_hash_join(const Plan& plan, const HashCost& cost, Estimate& estimate);

// In pages, with the factor F of our hash table.
shapiro::Parameters shapiro_pages(const Plan& plan, size_t memory_bytes);

}  // namespace joinbench::joins
