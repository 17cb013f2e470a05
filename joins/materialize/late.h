// Late materialization, for any algorithm: it joins only keys and RIDs, and the rows are fetched at
// the end, in a sweep of the left table and then one of the right. That pays when rows are wide and
// few of them match.
#pragma once

#include "joins/core/join.h"
#include "joins/core/table_sink.h"
#include "joins/cost/estimate.h"

namespace joinbench::joins {

// Writes what the algorithm emits as pairs of RIDs.
class RidPairWriter final : public TableSink {
 public:
  RidPairWriter(io::Runtime& runtime, io::Space& space, const Plan& plan);

 private:
  void write(TableWriter& table, std::span<const Pair> pairs) const override;

  Layout layout_;
};

// Emits the rows that those pairs stand for.
void fetch_rows(Join& join, std::shared_ptr<Table> rid_pairs);
void estimate_late_fetch(const Plan& plan, Estimate& estimate);

}  // namespace joinbench::joins
