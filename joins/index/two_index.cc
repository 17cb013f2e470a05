// The join of two indexes (the lecture): join their lists of keys and RIDs, which are in order
// already, and only then touch the tables. The pairs of RIDs are sorted for a sweep of the left
// table and again for one of the right. It wins when few rows match. The kinds that emit unmatched
// rows must read the left table whole.
#include "joins/algorithms.h"
#include "joins/index/index_join.h"
#include "joins/index/index_lookup.h"
#include "joins/index/rid_stages.h"
#include "joins/parts/shared_scan.h"

namespace joinbench::joins {
namespace {

constexpr size_t kRidEighths = 3;
constexpr size_t kPairEighths = 2;
constexpr size_t kPoolEighths = 2;

// The left RID is the key, and the right one the payload.
TableInfo describe_pairs(const Plan& plan) {
  return RequestBuilder::describe(plan, expected_matches(plan.spec), 1, nullptr);
}

uint64_t right_rid(Row pair) { return load<uint64_t>(pair + kWordBytes); }

void join_indexes(Join& join, SharedSorter& pairs) {
  Worker& worker = join.worker();
  const Plan& plan = join.plan;
  const Index& left = index_of(plan, Side::kLeft);
  const Index& right = index_of(plan, Side::kRight);
  const bool every_match = worker.out.wants_pairs() || !plan.spec.right.predicate.terms.empty();
  Relation leaves = Relation::empty_like(left.level(0)->info);
  leaves.append(left.level(0));
  SharedScan scan(worker, plan.buffering.stream_within(eighths(plan, 1)),
                  SharedScan::Takers::kWaitForDevice);
  scan.append(leaves);
  worker.fork(sweeping_threads(plan), [&](Worker& thread, TeamMember member) {
    IndexLookup lookup(thread, each_of(eighths(plan, kPoolEighths), member.size), right);
    MorselScan entries(thread, scan, leaves);
    SharedSorter::Port port(pairs, member.size);
    RequestBuilder pair(describe_pairs(plan));
    for_each_batch(entries, [&](Batch rows) {
      lookup.in_order(rows, [&](Batch group) {
        lookup.cursor().for_each_match(group.front(), [&](Row match) {
          for (const Row entry : group) {
            port.add(pair.make(left.rid_of(entry), bytes_of(right.rid_of(match))));
          }
          return every_match;
        });
      });
    });
    port.flush();
    lookup.report();
  });
}

void fetch_matched_left(Join& join, RowSource& pairs, RidStages::Collector& matches) {
  Worker& worker = join.worker();
  const Layout layout = join.plan.seen(Side::kLeft).layout;
  std::vector<std::byte> copy;  // a row's pairs can outlast its page
  Row current = nullptr;
  uint64_t current_rid = kNoRid;
  const auto close = [&] {
    if (current != nullptr) matches.close();
    worker.out.flush();
  };
  Fetcher fetcher(worker, worker.free_bytes(), join.plan.spec.left, describe_pairs(join.plan),
                  [&](Row pair, Row row) {
                    if (row == nullptr) return;
                    if (std::exchange(current_rid, key_word(pair)) != key_word(pair)) {
                      close();
                      copy.assign(row, row + layout.size(row));
                      current = copy.data();
                      matches.open({&current, 1});
                    }
                    matches.add(right_rid(pair));
                  });
  for_each_row(pairs, [&](Row pair) { fetcher.add(pair); });
  fetcher.finish();
  close();
}

void scan_all_left(Join& join, RowSource& pair_rows, RidStages::Collector& matches) {
  Worker& worker = join.worker();
  const Input& left = join.plan.spec.left;
  RowView view(left, worker.out);
  Cursor pairs(pair_rows);
  const io::Shape shape = worker.buffering.stream_within(worker.free_bytes());
  for_each_stored_row(worker, *left.table, shape, [&](Row stored, uint64_t rid) {
    const Row row = view.of_stored(stored);
    if (row == nullptr) return;
    matches.open({&row, 1});
    for (; pairs.more() && key_word(pairs.row()) <= rid; pairs.advance()) {
      if (key_word(pairs.row()) == rid) matches.add(right_rid(pairs.row()));
    }
    matches.close();
  });
}

void run(Join& join) {
  Worker& worker = join.worker();
  RidStages stages(worker, eighths(join.plan, kRidEighths), {});
  {
    join.phase("join indexes");
    SharedSorter pairs(worker, eighths(join.plan, kPairEighths), describe_pairs(join.plan),
                       io::Op::kWrite);
    join_indexes(join, pairs);
    join.phase("fetch left");
    RidStages::Collector matches(stages, worker, 1);
    if (worker.out.wants_unmatched(Side::kLeft)) {
      scan_all_left(join, pairs.sorter().sorted(), matches);
    } else {
      fetch_matched_left(join, pairs.sorter().sorted(), matches);
    }
    matches.finish();
  }
  stages.finish(worker);
}

void estimate_cost(const Plan& plan, Estimate& estimate) {
  const TableInfo leaves = Index::describe_leaves(plan.stored(Side::kLeft), 0);
  estimate.step()
      .read(bytes_in(leaves), plan.buffering.stream_within(eighths(plan, 1)))
      .compute(estimate.scan_seconds(leaves));
  IndexLookup::estimate_in_order(plan, rows_in(leaves), estimate);
  // The indexes know nothing of the predicates.
  const double selectivity =
      plan.spec.left.predicate.selectivity() * plan.spec.right.predicate.selectivity();
  const TableInfo pairs = describe_pairs(plan).scaled(1 / std::max(selectivity, 1e-6));
  Sorter::estimate_cost(plan, eighths(plan, kPairEighths), pairs, estimate);
  if (emits_alone(plan.spec.kind, Side::kLeft, false)) {
    estimate_outer_scan(plan, estimate);
  } else {
    Fetcher::estimate_cost(plan, eighths(plan, 8 - kRidEighths - kPairEighths), Side::kLeft,
                           rows_in(pairs), estimate);
  }
  RidStages::estimate_cost(plan, eighths(plan, kRidEighths), eighths(plan, 8 - kRidEighths), {},
                           estimate);
}

}  // namespace

Algorithm two_index() {
  return {.name = "two-index",
          .family = "index",
          .summary = "Joins two indexes' keys and RIDs, then fetches from both tables",
          .kinds = index_kinds(),
          .options = {"gap_size", "compression"},
          .parallel = true,
          .indexes = Indexes::kBoth,
          .run = run,
          .estimate = estimate_cost,
          .usable_threads = threads_with_ample_memory};
}

}  // namespace joinbench::joins
