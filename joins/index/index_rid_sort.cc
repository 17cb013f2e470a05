// The index join with sorting (the lecture): probe the index from the root for each outer row, in
// the order they come, but only collect the RIDs; then sort those and fetch in one sweep. Each data
// page is read once at most. The leaves are still read at random.
#include "joins/algorithms.h"
#include "joins/index/index_join.h"
#include "joins/index/index_lookup.h"
#include "joins/index/rid_stages.h"

namespace joinbench::joins {
namespace {

constexpr size_t kSortEighths = 4;
constexpr size_t kPoolEighths = 3;

void collect_rids(Join& join, RidStages& stages) {
  Worker& worker = join.worker();
  const Plan& plan = join.plan;
  const Index& index = index_of(plan, Side::kRight);
  IndexLookup lookup(worker, eighths(plan, kPoolEighths), index);
  Scan outer(worker, join.input(Side::kLeft), plan.buffering.stream_within(eighths(plan, 1)));
  for_each_batch(outer, [&](Batch rows) {
    lookup.one_by_one(rows, plan.options.probes_in_flight, [&](size_t i) {
      stages.open(rows.subspan(i, 1));
      lookup.cursor().for_each_match(rows[i],
                                     [&](Row entry) { return stages.add(index.rid_of(entry)); });
      stages.close();
    });
    worker.out.flush();
  });
  lookup.report();
}

void run(Join& join) {
  join.phase("probe");
  Worker sorting(join.worker(), eighths(join.plan, kSortEighths));
  RidStages stages(sorting, {});
  collect_rids(join, stages);
  stages.finish(join.worker());
}

void estimate_cost(const Plan& plan, Estimate& estimate) {
  estimate_outer_scan(plan, estimate);
  IndexLookup::estimate_one_by_one(plan, eighths(plan, kPoolEighths), estimate);
  RidStages::estimate_cost(plan, eighths(plan, kSortEighths), eighths(plan, 8 - kSortEighths), {},
                           estimate);
}

}  // namespace

Algorithm index_rid_sort() {
  return {.name = "index-rid-sort",
          .family = "index",
          .summary = "Probes from the root, sorts the RIDs it finds, and fetches in one sweep",
          .kinds = index_kinds(),
          .options = {"probes_in_flight", "gap_size"},
          .indexes = Indexes::kRight,
          .run = run,
          .estimate = estimate_cost};
}

}  // namespace joinbench::joins
