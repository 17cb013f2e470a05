#include "joins/materialize/materialize.h"

#include "joins/core/table_sink.h"
#include "joins/parts/fetcher.h"
#include "joins/parts/sorter.h"

namespace joinbench::joins {
namespace {

// Late materialization, for any algorithm: it joins only keys and RIDs, and the rows are fetched at
// the end, in a sweep of the left table and then one of the right. That pays when rows are wide and
// few of them match.

// Writes what the algorithm emits as pairs of RIDs.
class RidPairWriter final : public TableSink {
 public:
  RidPairWriter(io::Runtime& runtime, io::Space& space, const Plan& plan);

 private:
  void write(TableWriter& table, std::span<const Pair> pairs) const override;

  Layout layout_;
};

// The left RID is the key, and the right one the payload. Either may be kNoRid.
TableInfo describe_pairs(const Plan& plan) {
  return RequestBuilder::describe(plan, expected_output_rows(plan), 1, nullptr);
}

// The right RID with the left row, if there is one.
TableInfo describe_composites(const Plan& plan) {
  TableInfo left = plan.stored(Side::kLeft);
  left.layout = plan.spec.left.output_layout();
  if (left.layout.fixed()) left.max_row_bytes = left.layout.fixed_bytes;
  return RequestBuilder::describe(plan, expected_output_rows(plan), 0, &left,
                                  emits_alone(plan.spec.kind, Side::kRight, false));
}

void fetch_all(Worker& worker, const Input& input, Sorter& requests, const TableInfo& info,
               const Fetcher::Visit& visit) {
  RowSource& sorted = requests.sorted();
  Fetcher fetcher(worker, worker.free_bytes(), input, info, visit);
  for_each_row(sorted, [&](Row request) { fetcher.add(request); });
  fetcher.finish();
}

RidPairWriter::RidPairWriter(io::Runtime& runtime, io::Space& space, const Plan& plan)
    : TableSink(runtime, space, plan, describe_pairs(plan)),
      layout_(plan.seen(Side::kLeft).layout) {}

void RidPairWriter::write(TableWriter& table, std::span<const Pair> pairs) const {
  const auto rid_in = [&](Row row) {
    return row != nullptr ? load<uint64_t>(layout_.payload(row).data()) : kNoRid;
  };
  for (const auto& [left, right] : pairs) {
    std::byte* row = table.reserve(2 * kWordBytes);
    store(row, rid_in(left));
    store(row + kWordBytes, rid_in(right));
  }
}

// Emits the rows that those pairs stand for.
void fetch_rows(Join& join, std::shared_ptr<Table> rid_pairs) {
  Worker worker(join.worker(), join.worker().free_bytes());
  Relation pairs = relation_of(std::move(rid_pairs));
  const Plan& plan = join.plan;
  const size_t third = worker.free_bytes() / 3;
  const TableInfo composites = describe_composites(plan);
  const Layout left_layout = plan.spec.left.output_layout();
  RequestBuilder composite(composites);
  Sorter by_right(worker, third, composites);
  {
    join.phase("fetch left");
    Sorter by_left(worker, third, pairs.info);
    {
      Scan scan(worker, pairs, plan.buffering.stream_within(worker.free_bytes()));
      pairs.tables.clear();
      for_each_row(scan, [&](Row pair) { by_left.add(pair); });
    }
    fetch_all(worker, plan.spec.left, by_left, pairs.info, [&](Row pair, Row left) {
      const auto rid = load<uint64_t>(pair + kWordBytes);
      if (rid == kNoRid) return worker.out.pair(Side::kLeft, left, nullptr);
      by_right.add(composite.make(rid, {}, left != nullptr ? left_layout.bytes(left) : Bytes()));
    });
  }
  join.phase("fetch right");
  fetch_all(worker, plan.spec.right, by_right, composites, [&](Row request, Row right) {
    const Bytes left = composite.payload(request);
    worker.out.pair(Side::kRight, right, left.empty() ? nullptr : left.data());
  });
}

void estimate_late_fetch(const Plan& plan, Estimate& estimate) {
  const size_t third = plan.memory_bytes / 3;
  const TableInfo pairs = describe_pairs(plan);
  const io::Shape shape = plan.sink_shape(pairs.layout);
  estimate.step()
      .write(bytes_in(pairs), shape, bytes_in(pairs) / static_cast<double>(shape.request_bytes))
      .read(bytes_in(pairs), shape);
  Sorter::estimate_cost(plan, third, pairs, estimate);
  Fetcher::estimate_cost(plan, third, Side::kLeft, rows_in(pairs), estimate);
  if (!emits_pairs(plan.spec.kind)) return;
  Sorter::estimate_cost(plan, third, describe_composites(plan), estimate);
  Fetcher::estimate_cost(plan, 2 * third, Side::kRight, rows_in(pairs), estimate);
}

}  // namespace

void run_algorithm(io::Runtime& runtime, const Plan& plan, io::Space& spill, Sink& sink,
                   JoinReport& report) {
  const auto join_into = [&](Sink& pairs) {
    Join join(runtime, plan, spill, pairs, report);
    plan.algorithm.run(join);
    join.finish();
  };
  if (!plan.late()) return join_into(sink);

  RidPairWriter pairs(runtime, spill, plan);
  join_into(pairs);
  std::shared_ptr<Table> written = pairs.finish();
  Join fetching(runtime, plan, spill, sink, report);
  fetch_rows(fetching, std::move(written));
  fetching.report_compression();
}

void estimate_algorithm(const Plan& plan, Estimate& estimate) {
  plan.algorithm.estimate(plan, estimate);
  if (plan.late()) estimate_late_fetch(plan, estimate);
}

}  // namespace joinbench::joins
