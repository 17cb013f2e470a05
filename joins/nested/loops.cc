#include "joins/nested/loops.h"

#include <cmath>

namespace joinbench::joins {

void run_loops(Join& join, BlockPlan::Style style) {
  const Side outer = join.plan.smaller();
  join.phase("loop");
  join.complete_filter(join.worker());
  const Relation outer_rows = join.input(outer);
  const Relation inner_rows = join.input(other(outer));
  const size_t scans = block_join(join.worker(), style, outer, outer_rows, inner_rows);
  join.count("inner_scans", static_cast<double>(scans));
}

void estimate_loops(const Plan& plan, BlockPlan::Style style, Estimate& estimate) {
  const TableInfo& outer = plan.seen(plan.smaller());
  const TableInfo& inner = plan.stored(plan.larger());
  const BlockPlan blocks = plan_blocks(plan.buffering, plan.memory_bytes, style, outer, inner.rows,
                                       emits_alone(plan.spec.kind, plan.larger(), false));
  const auto scans = static_cast<double>(std::max<uint64_t>(blocks.blocks(outer), 1));
  const TableInfo& stored_outer = plan.stored(plan.smaller());
  estimate.step()
      .read(bytes_in(stored_outer), blocks.outer_shape, scans)
      .compute(estimate.scan_seconds(stored_outer) + estimate.build_seconds(outer));
  // Going backward, every request is a jump.
  const double requests = bytes_in(inner) / static_cast<double>(blocks.inner_shape.request_bytes);
  const double jumps = 1 + (blocks.zigzag ? requests * std::floor(scans / 2) / scans : 0);
  estimate.step()
      .read(bytes_in(inner), blocks.inner_shape, jumps)
      .compute(estimate.scan_seconds(inner) +
               estimate.probe_seconds(plan.seen(plan.larger()), rows_in(outer) / scans) +
               estimate.output_seconds() / scans)
      .repeat(scans);
}

LoopPages::LoopPages(const Plan& plan)
    : outer(pages_in(plan, plan.seen(plan.smaller()).bytes())),
      inner(pages_in(plan, plan.stored(plan.larger()).bytes())),
      block(pages_in(plan, plan.memory_bytes) - 1),
      screened(pages_in(plan, plan.stored(plan.smaller()).bytes()) - outer) {}

}  // namespace joinbench::joins
