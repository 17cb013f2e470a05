#include "joins/index/index_join.h"

#include <cmath>

#include "io/device_model.h"
#include "io/error.h"
#include "joins/cost/cheapest.h"
#include "joins/index/btree.h"
#include "joins/parts/fetcher.h"

namespace joinbench::joins {

const Index& index_of(const Plan& plan, Side side) {
  const std::shared_ptr<const Index>& index = plan.spec.input(side).index;
  if (!index) throw io::UsageError("an index join needs its indexes: call add_indexes first");
  return *index;
}

size_t pooling_threads(const Plan& plan, const std::function<double(size_t)>& misses) {
  const io::DeviceModel device(plan.spec.device);
  return cheapest(plan.threads, 1, plan.threads, [&](size_t threads) {
    const auto depth = static_cast<double>(threads * plan.options.probes_in_flight);
    return misses(threads) * device.small_request_seconds(io::Op::kRead, depth);
  });
}

void estimate_outer_scan(const Plan& plan, Estimate& estimate) {
  const TableInfo& outer = plan.stored(Side::kLeft);
  estimate.step()
      .read(bytes_in(outer), plan.buffering.stream(plan.memory_bytes))
      .compute(estimate.scan_seconds(outer));
}

cheng::Query cheng_query(const Plan& plan) {
  cheng::Query query{
      .outer_pages = pages_in(plan, plan.stored(Side::kLeft).bytes()),
      .outer_rows = rows_in(plan.stored(Side::kLeft)) * plan.spec.left.predicate.selectivity(),
      .outer_workfile_pages = pages_in(plan, plan.seen(Side::kLeft).bytes())};
  const double rids =
      expected_matches(plan.spec) / std::max(plan.spec.right.predicate.selectivity(), 1e-6);
  const double per_outer_row = rids / std::max(rows_in(plan.seen(Side::kLeft)), 1.0);
  query.join_filter_factor = std::min(per_outer_row, 1.0);
  query.inner_duplicates = std::max(per_outer_row, 1.0);

  const TableInfo leaves =
      Index::describe_leaves(plan.spec.right.info, plan.spec.right.included_bytes);
  query.leaf_pages = pages_in(plan, leaves.bytes());
  query.non_leaf_pages = std::ceil(query.leaf_pages / std::max(leaves.rows_per_page() - 1, 1.0));
  query.composite_pages =
      pages_in(plan, RequestBuilder::describe(plan, rids, 0, &plan.seen(Side::kLeft)).bytes());
  query.fetched_pages = pages_hit(pages_in(plan, plan.stored(Side::kRight).bytes()), rids);
  return query;
}

}  // namespace joinbench::joins
