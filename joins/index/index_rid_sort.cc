// The index join with sorting (the lecture): probe the index from the root for each outer row, in
// the order they come, but only collect the RIDs; then sort those and fetch in one sweep. Each data
// page is read once at most. The leaves are still read at random.
#include "joins/algorithms.h"
#include "joins/index/index_join.h"
#include "joins/index/index_lookup.h"
#include "joins/index/rid_stages.h"
#include "joins/parts/shared_scan.h"

namespace joinbench::joins {
namespace {

constexpr size_t kSortEighths = 4;
constexpr size_t kPoolEighths = 3;

size_t threads_of(const Plan& plan) {
  const auto misses = [&](size_t threads) {
    return IndexLookup::misses_one_by_one(plan, eighths(plan, kPoolEighths), threads);
  };
  return std::min(pooling_threads(plan, misses), RidStages::most_threads(plan));
}

void collect_rids(Worker& thread, size_t threads, RowSource& outer, RidStages& stages) {
  const Plan& plan = thread.join.plan;
  const Index& index = index_of(plan, Side::kRight);
  ProbeBatches batches(thread, outer, each_of(eighths(plan, kPoolEighths), threads));
  IndexLookup lookup(thread, batches.pool_bytes_left(), index);
  RidStages::Collector matches(stages, thread, threads);
  for_each_batch(batches, [&](Batch rows) {
    lookup.one_by_one(rows, plan.options.probes_in_flight, [&](size_t i) {
      matches.open(rows.subspan(i, 1));
      lookup.cursor().for_each_match(rows[i],
                                     [&](Row entry) { return matches.add(index.rid_of(entry)); });
      matches.close();
    });
    thread.out.flush();
  });
  matches.finish();
  lookup.report();
}

void run(Join& join) {
  Worker& worker = join.worker();
  const Plan& plan = join.plan;
  join.phase("probe");
  RidStages stages(worker, eighths(plan, kSortEighths), {});
  {
    const Relation outer = join.input(Side::kLeft);
    SharedScan scan(worker, plan.buffering.stream_within(eighths(plan, 1)),
                    SharedScan::Takers::kWaitForDevice);
    scan.append(outer);
    worker.fork(threads_of(plan), [&](Worker& thread, TeamMember member) {
      MorselScan rows(thread, scan, outer);
      collect_rids(thread, member.size, rows, stages);
    });
  }
  stages.finish(worker);
}

void estimate_cost(const Plan& plan, Estimate& estimate) {
  estimate_outer_scan(plan, estimate);
  IndexLookup::estimate_one_by_one(plan, eighths(plan, kPoolEighths), threads_of(plan), estimate);
  RidStages::estimate_cost(plan, eighths(plan, kSortEighths), eighths(plan, 8 - kSortEighths), {},
                           estimate);
}

}  // namespace

Algorithm index_rid_sort() {
  return {.name = "index-rid-sort",
          .family = "index",
          .summary = "Probes from the root, sorts the RIDs it finds, and fetches in one sweep",
          .kinds = index_kinds(),
          .options = {"probes_in_flight", "gap_size", "compression"},
          .parallel = true,
          .indexes = Indexes::kRight,
          .run = run,
          .estimate = estimate_cost,
          .usable_threads = threads_with_ample_memory};
}

}  // namespace joinbench::joins
