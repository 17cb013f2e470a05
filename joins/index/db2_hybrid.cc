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

RidStages::Shortcuts shortcuts_for(const Plan& plan, uint64_t outer_rows) {
  const Input& inner = plan.spec.right;
  return {.index_terms = inner.index_predicate_columns && !inner.predicate.terms.empty(),
          .clustered = inner.info.sorted,
          .one_outer_row = outer_rows == 1};
}

// The outer rows in key order.
class OrderedOuter {
 public:
  explicit OrderedOuter(Join& join) {
    Worker& worker = join.worker();
    const Plan& plan = join.plan;
    const Relation outer = join.input(Side::kLeft);
    const io::Shape shape = plan.buffering.stream_within(eighths(plan, 1));
    if (plan.stored(Side::kLeft).sorted) {
      rows_ = &scan_.emplace(worker, outer, shape);
      count_ = outer.max_rows;
      return;
    }
    join.phase("sort outer");
    sorter_.emplace(worker, eighths(plan, kOuterEighths), outer.info);
    Scan scan(worker, outer, shape);
    for_each_row(scan, [&](Row row) { sorter_->add(row); });
    rows_ = &sorter_->sorted();
    count_ = sorter_->rows();
  }

  RowSource& rows() { return *rows_; }
  uint64_t max_rows() const { return count_; }

 private:
  std::optional<Scan> scan_;
  std::optional<Sorter> sorter_;
  RowSource* rows_;
  uint64_t count_;
};

// Calls visit(cursor, group) for each group of outer rows with one key.
template <typename Visit>
void scan_index(Join& join, RowSource& outer, Visit visit) {
  join.phase("scan index");
  IndexLookup lookup(join.worker(), eighths(join.plan, kPoolEighths),
                     index_of(join.plan, Side::kRight));
  for_each_batch(outer, [&](Batch rows) {
    lookup.in_order(rows, [&](Batch group) { visit(lookup.cursor(), group); });
    join.worker().out.flush();
  });
  lookup.report();
}

void answer_from_index(Join& join) {
  const Index& index = index_of(join.plan, Side::kRight);
  Output& out = join.worker().out;
  RowView view(join.plan.spec.right, out);
  OrderedOuter outer(join);
  scan_index(join, outer.rows(), [&](IndexCursor& cursor, Batch group) {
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
  join.note("special_case", "index only");
}

void run(Join& join) {
  const Plan& plan = join.plan;
  if (index_only(plan.spec.right)) return answer_from_index(join);

  const Index& index = index_of(plan, Side::kRight);
  Worker for_rids(join.worker(), eighths(plan, kRidEighths));
  std::optional<RidStages> stages;
  {
    OrderedOuter outer(join);
    const RidStages::Shortcuts shortcuts = shortcuts_for(plan, outer.max_rows());
    if (shortcuts.clustered) join.note("special_case", "clustered");
    if (shortcuts.one_outer_row) join.note("special_case", "one outer row");
    stages.emplace(for_rids, shortcuts);
    scan_index(join, outer.rows(), [&](IndexCursor& cursor, Batch group) {
      stages->open(group);
      cursor.for_each_match(group.front(),
                            [&](Row entry) { return stages->add(index.rid_of(entry)); });
      stages->close();
    });
  }
  stages->finish(join.worker());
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
      .options = {"gap_size"},
      .indexes = Indexes::kRight,
      .run = run,
      .estimate = estimate_cost,
      .paper_pages = [](const Plan& plan) { return cheng::hybrid_join(cheng_query(plan)); }};
}

}  // namespace joinbench::joins
