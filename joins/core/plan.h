// What is known of a join before it runs. Algorithms plan from it, and so do their cost models,
// which is why a prediction needs no tables.
#pragma once

#include "joins/compress/compression_plan.h"
#include "joins/core/buffering.h"
#include "joins/registry.h"
#include "joins/spec.h"

namespace joinbench::joins {

class Plan {
 public:
  Plan(const Algorithm& join_algorithm, const JoinSpec& join_spec, Resources resources);

  const TableInfo& stored(Side side) const { return spec.input(side).info; }
  // As the algorithm gets it: after the predicate and the projection, or as keys and RIDs.
  const TableInfo& seen(Side side) const { return side == Side::kLeft ? seen_left_ : seen_right_; }
  // The same as planners take it to be. Whatever is decided before the rows are read goes by this.
  TableInfo believed(Side side) const { return seen(side).scaled(options.size_estimate); }
  Side smaller() const;
  Side larger() const { return other(smaller()); }

  // Whether the algorithm offers the kind, and the budget is enough.
  bool feasible() const { return algorithm.offers(spec.kind) && budget_bytes >= minimum_bytes; }

  bool late() const { return options.materialization == Materialization::kLate; }
  // Whether the scan must copy rows in order to hand them over as seen.
  bool rewrites(Side side) const;
  size_t staging_bytes() const { return buffering.page_bytes() + io::kAlignment; }
  // For each thread's writer of the result, or of the RID pairs.
  io::Shape sink_shape(Layout layout) const;

  // For an algorithm whose threads together need only `bytes`, and can spare the rest.
  size_t shared_working_bytes_for(double bytes) const;

  const Algorithm algorithm;
  const JoinSpec& spec;
  const Options options;  // the spec's, with those that the algorithm does not heed at default
  const size_t threads;
  const size_t budget_bytes;
  const CompressionPlan compression;
  const Buffering buffering;
  size_t filter_bytes = 0;
  size_t memory_bytes = 0;   // what is left for the algorithm, of all threads
  size_t minimum_bytes = 0;  // of the budget

 private:
  TableInfo describe_seen(Side side) const;
  size_t size_filter() const;

  TableInfo seen_left_;
  TableInfo seen_right_;
};

// For Algorithm::usable_threads: fewer threads, rather than more memory than one would need.
size_t threads_with_ample_memory(const Algorithm& algorithm, const JoinSpec& spec,
                                 Resources resources);

// The join that a planner takes it for: with the sizes and the matches that it was told.
JoinSpec as_believed(const JoinSpec& spec);

// Of a table with the keys of `info`, and payloads of `payload_bytes` in place of its own.
TableInfo describe_keys_with(const TableInfo& info, size_t payload_bytes, size_t page_bytes);

// Of a table of result rows: a key, and then the joined rows end to end.
TableInfo describe_result(const JoinSpec& spec, uint64_t rows);

// The rows of the inner join, as far as they can be told.
double expected_matches(const JoinSpec& spec);

}  // namespace joinbench::joins
