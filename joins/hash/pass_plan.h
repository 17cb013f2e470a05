// The split of memory for one pass of a hash join over a build and a probe relation. Some hash
// values are resident and joined at once; Shapiro calls their rows R0. The rest go to partitions.
#pragma once

#include "joins/core/plan.h"
#include "joins/hash/skew.h"

namespace joinbench::joins {

struct PassPlan {
  io::Shape read_shape;
  io::Shape write_shape;  // of each writer
  size_t partitions;      // at least one, in case the build relation is larger than was thought
  // Each of these threads has a writer, or else a stage for each partition of the one they share.
  size_t spilling_threads = 1;
  size_t stage_bytes = 0;
  // Compressed partitions need a frame each from every such thread, even from a lone one.
  size_t frame_bytes = 0;
  Capacity table = {};
  double first_share = 0;     // of the hash values: resident at the start
  double expected_share = 0;  // and at the end

  bool shares_writer() const { return stage_bytes > 0; }
  size_t writers() const { return shares_writer() ? 1 : spilling_threads; }
  size_t write_bytes() const { return writers() * write_shape.bytes(); }
  size_t staging_bytes() const {
    return spilling_threads * partitions * (stage_bytes + frame_bytes);
  }
};

class PassMemory;
using PassPlanner = PassPlan (*)(const PassMemory& memory);

// The arithmetic that all planners share. Threads only add their stages, which are small. How many
// partitions to have is each algorithm's decision.
class PassMemory {
 public:
  // `build` is what the planner believes. With `skew`, R0 has the probe input's hot keys.
  PassMemory(const Plan& plan, size_t memory_bytes, size_t threads, const TableInfo& build,
             Skew skew = {});

  // The planner's plan, but with a writer for each thread where that pays.
  PassPlan plan_by(PassPlanner planner) const;

  bool build_fits() const { return build_.rows <= in_memory_.rows; }
  // The same, if `build` is no estimate.
  bool holds_exactly() const { return in_memory_.holds(build_); }
  // Into how many partitions the whole build relation must be cut for each to fit the memory.
  size_t partitions_to_fit() const;
  // The same for the processor's cache, where that pays, of all rows or of those that must spill.
  size_t partitions_to_cache_all() const { return partitions_to_cache(1); }
  size_t partitions_to_cache_overflow() const;
  size_t most_partitions() const;
  // Such a plan with `wanted` partitions, or with fewer or a few more where the device favours that
  // enough. Those that are `for_cache` stay.
  using Split = PassPlan (PassMemory::*)(size_t partitions) const;
  PassPlan near(size_t wanted, size_t for_cache, Split split) const;
  // The most files that can stand by with useful buffers, in the memory that one is given.
  size_t most_standby_partitions() const;

  // `partitions` stand by, in case the build relation is larger than was thought.
  PassPlan all_resident(size_t partitions = 1) const;
  // Buffers for the partitions, and the rest of the memory for R0.
  PassPlan partly_resident(size_t partitions) const;
  // The same plan with more left for R0, in case the build relation is smaller than was thought, as
  // far as that costs next to nothing if it is not. Under skew it may cost a little more.
  PassPlan hedged(const PassPlan& plan) const;
  PassPlan none_resident(size_t partitions) const;
  // Whether each of the plan's partitions will be joined without another pass.
  bool partitions_fit(const PassPlan& plan) const;

 private:
  size_t partitions_to_cache(double share) const;
  size_t writer_bytes(size_t partitions) const;
  PassPlan with_writer(size_t partitions, size_t bytes) const;
  PassPlan beside_writer(size_t partitions, size_t bytes) const;
  PassPlan with_table(PassPlan plan) const;
  double spilling_seconds(const PassPlan& plan) const;
  double allowance_for_skew() const;
  Capacity sure_capacity(const PassPlan& plan) const;

  const Plan& plan_;
  const Buffering& buffering_;
  // Under textbook buffering, and in a paged pool, small writes cost no more than large ones.
  bool sizes_requests_;
  TableInfo build_;
  double build_rows_;
  Skew skew_;
  size_t threads_;
  size_t memory_bytes_;
  io::Shape read_shape_;
  size_t beside_reader_bytes_;
  size_t most_writer_bytes_;
  Capacity in_memory_;     // if nothing spills
  double partition_rows_;  // the most that a partition should be expected to have
};

// Of the rows and their hash index.
double table_bytes(const TableInfo& build);

// Hybrid hash's plan of a pass, which other hash joins use where they know a relation's size.
PassPlan plan_hybrid(const PassMemory& memory);

}  // namespace joinbench::joins
