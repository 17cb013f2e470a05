// The DB2 hybrid join (Cheng et al. 1991, section 2).
//
// Stage 1 sorts the outer rows and takes them up the inner index in one skip-sequential scan, with
// the leaves prefetched and one look-up for all rows of a key. Stages 2 and 3, in RidStages, sort
// the matches on RID and fetch the inner rows in one sweep. So it reads only the leaves and data
// pages that it needs, each once and in order. The memory is split between the two sorts and the
// index pool.
//
// Special cases: an outer table in key order needs no first sort, and a clustered index no second;
// an index that includes every column wanted needs no fetch; and a single outer row is not copied
// into composite rows.
#include "joins/algorithms.h"
#include "joins/index/index_join.h"
#include "joins/index/index_lookup.h"
#include "joins/index/rid_stages.h"
#include "joins/parts/shared_scan.h"

namespace joinbench::joins {
namespace {

constexpr size_t kRidEighths = 3;
constexpr size_t kOuterEighths = 3;
constexpr size_t kPoolEighths = 2;

bool index_only(const Input& inner) {
  const size_t key_bytes = inner.info.layout.fixed() ? kWordBytes : kVariableHeaderBytes;
  const size_t payload_bytes = io::minus_or_zero(inner.info.max_row_bytes, key_bytes);
  size_t wanted = std::min<size_t>(inner.projected_bytes.value_or(~0U), payload_bytes);
  for (const Predicate::Term& term : inner.predicate.terms) {
    wanted = std::max<size_t>(wanted, std::min<size_t>(2 * term.column + 2, payload_bytes));
  }
  return wanted <= inner.included_bytes;
}

RidStages::Shortcuts shortcuts_for(const Plan& plan, uint64_t outer_rows = 0) {
  const Input& inner = plan.spec.right;
  return {.index_terms = inner.index_predicate_columns && !inner.predicate.terms.empty(),
          .clustered = inner.info.sorted,
          .one_outer_row = outer_rows == 1};
}

// The outer rows in key order, for threads that each take a stretch of keys at a time.
class OrderedOuter {
 public:
  explicit OrderedOuter(Join& join) : worker_(join.worker()), outer_(join.input(Side::kLeft)) {
    const Plan& plan = join.plan;
    const io::Shape shape = plan.buffering.stream_within(eighths(plan, 1));
    if (plan.stored(Side::kLeft).sorted) {
      scan_.emplace(worker_, shape, SharedScan::Takers::kWaitForDevice).append(outer_);
      return;
    }
    join.phase("sort outer");
    Sorter& sorter =
        sorter_.emplace(worker_, eighths(plan, kOuterEighths), outer_.info, io::Op::kRead).sorter();
    Scan scan(worker_, outer_, shape);
    for_each_row(scan, [&](Row row) { sorter.add(row); });
  }

  uint64_t max_rows() { return sorter_ ? sorter_->sorter().rows() : outer_.max_rows; }

  // Calls work(thread, for_each_group) on each thread. There for_each_group(visit) calls
  // visit(cursor, group) for each group of outer rows with one key.
  template <typename Work>
  void scan_index(size_t threads, Work work) {
    const Plan& plan = worker_.join.plan;
    std::optional<SharedRows> sorted;
    if (sorter_)
      sorted.emplace(sorter_->sorter().sorted(), outer_.info.layout, max_rows(), threads);
    worker_.join.phase("scan index");
    worker_.fork(threads, [&](Worker& thread, TeamMember) {
      const size_t bytes = each_of(eighths(plan, kPoolEighths), threads);
      const size_t morsel_bytes = sorted && threads > 1 ? each_of(bytes, 4) : 0;
      IndexLookup lookup(thread, bytes - morsel_bytes, index_of(plan, Side::kRight));
      work(thread, [&](auto visit) {
        const auto look_up = [&](Batch rows) {
          lookup.in_order(rows, [&](Batch group) { visit(lookup.cursor(), group); });
          thread.out.flush();
        };
        if (scan_) {
          MorselScan rows(thread, *scan_, outer_);
          return for_each_batch(rows, look_up);
        }
        for (SharedRows::Taker rows(*sorted, thread, morsel_bytes); rows.next_morsel();) {
          for_each_batch(rows, look_up);
        }
      });
      lookup.report();
    });
  }

 private:
  Worker& worker_;
  Relation outer_;
  std::optional<SharedScan> scan_;
  std::optional<SharedSorter> sorter_;
};

void answer_from_index(Join& join) {
  const Index& index = index_of(join.plan, Side::kRight);
  OrderedOuter(join).scan_index(
      sweeping_threads(join.plan), [&](Worker& thread, auto for_each_group) {
        Output& out = thread.out;
        RowView view(join.plan.spec.right, out);
        for_each_group([&](IndexCursor& cursor, Batch group) {
          bool matched = false;
          cursor.for_each_match(group.front(), [&](Row entry) {
            const Row inner = view.of_parts(entry, index.included_in(entry));
            matched = matched || inner != nullptr;
            for (const Row row : inner != nullptr && out.wants_pairs() ? group : Batch()) {
              out.pair(Side::kLeft, row, inner);
            }
            return out.wants_pairs() || !matched;
          });
          for (const Row row : group) {
            out.settle(Side::kLeft, row, matched);
          }
        });
      });
  join.note("special_case", "index only");
}

void run(Join& join) {
  const Plan& plan = join.plan;
  if (index_only(plan.spec.right)) return answer_from_index(join);

  const Index& index = index_of(plan, Side::kRight);
  const size_t threads = std::min(sweeping_threads(plan), RidStages::most_threads(plan));
  RidStages stages(join.worker(), eighths(plan, kRidEighths), shortcuts_for(plan));
  {
    OrderedOuter outer(join);
    if (plan.spec.right.info.sorted) join.note("special_case", "clustered");
    if (outer.max_rows() == 1) {
      join.note("special_case", "one outer row");
      stages.expect_one_outer_row();
    }
    outer.scan_index(threads, [&](Worker& thread, auto for_each_group) {
      RidStages::Collector matches(stages, thread, threads);
      for_each_group([&](IndexCursor& cursor, Batch group) {
        matches.open(group);
        cursor.for_each_match(group.front(),
                              [&](Row entry) { return matches.add(index.rid_of(entry)); });
        matches.close();
      });
      matches.finish();
    });
  }
  stages.finish(join.worker());
}

void estimate_cost(const Plan& plan, Estimate& estimate) {
  const TableInfo& outer = plan.seen(Side::kLeft);
  estimate_outer_scan(plan, estimate);
  if (!plan.stored(Side::kLeft).sorted)
    Sorter::estimate_cost(plan, eighths(plan, kOuterEighths), outer, estimate);
  IndexLookup::estimate_in_order(plan, rows_in(outer), estimate);
  if (index_only(plan.spec.right)) {
    estimate.step().compute(estimate.output_seconds());
    return;
  }
  RidStages::estimate_cost(plan, eighths(plan, kRidEighths), eighths(plan, 8 - kRidEighths),
                           shortcuts_for(plan, outer.rows), estimate);
}

}  // namespace

Algorithm db2_hybrid() {
  return {
      .name = "db2-hybrid",
      .family = "index",
      .summary = "Sorts the outer input, scans the index once, sorts the RIDs and sweeps the table",
      .kinds = index_kinds(),
      .options = {"gap_size", "compression"},
      .parallel = true,
      .indexes = Indexes::kRight,
      .run = run,
      .estimate = estimate_cost,
      .paper_pages = [](const Plan& plan) { return cheng::hybrid_join(cheng_query(plan)); },
      .usable_threads = threads_with_ample_memory};
}

}  // namespace joinbench::joins
