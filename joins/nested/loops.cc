#include "joins/nested/loops.h"

#include <cmath>

#include "joins/algorithms.h"
#include "joins/cost/papers.h"

namespace joinbench::joins {
namespace {

// By the lecture's formulas, and what is read from the outer input but not kept.
double loop_pages(const Plan& plan, BlockPlan::Style style) {
  const double outer = pages_in(plan, plan.seen(plan.smaller()).bytes());
  const double inner = pages_in(plan, plan.stored(plan.larger()).bytes());
  const double block = pages_in(plan, plan.memory_bytes) - 1;
  const double screened = pages_in(plan, plan.stored(plan.smaller()).bytes()) - outer;
  if (style == BlockPlan::Style::kPage) return screened + lecture::nested_loop(outer, inner);
  if (style == BlockPlan::Style::kZigzag) return screened + lecture::zigzag(outer, inner, block);
  return screened + lecture::block_nested_loop(outer, inner, block);
}

template <BlockPlan::Style kStyle>
Algorithm loop_algorithm(const char* name, const char* summary) {
  constexpr bool kParallel = kStyle == BlockPlan::Style::kBlock;
  return {.name = name,
          .family = "nested",
          .summary = summary,
          .kinds = join_kinds(),
          .options = {"compression"},
          .parallel = kParallel,
          .run = [](Join& join) { run_loops(join, kStyle); },
          .estimate = [](const Plan& plan,
                         Estimate& estimate) { estimate_loops(plan, kStyle, estimate); },
          .paper_pages = [](const Plan& plan) { return loop_pages(plan, kStyle); },
          .usable_threads = kParallel ? threads_with_ample_memory : nullptr};
}

}  // namespace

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

// The nested loop by page: one page of the outer input against every page of the inner. It uses no
// more memory however much it is given, and reads outer + outer * inner pages. Skew changes
// nothing.
Algorithm nested_loop() {
  return loop_algorithm<BlockPlan::Style::kPage>(
      "nested-loop", "Scans the inner input once for each page of the outer");
}

// The block nested loop: all memory but the inner input's buffer holds a block of the outer input,
// and the inner is scanned once for each block. It writes nothing, and all its reads are
// sequential. Skew changes nothing.
Algorithm block_nested_loop() {
  return loop_algorithm<BlockPlan::Style::kBlock>(
      "block-nested-loop", "Scans the inner input once for each memory-load of the outer");
}

// The zig-zag join: a block nested loop whose inner scans go forward and backward in turn. Each
// starts with the page that the last ended on, which saves one read for each block. On a disk that
// seeks, reading backward costs a seek for each request, which is far more than that saves.
Algorithm zigzag() {
  return loop_algorithm<BlockPlan::Style::kZigzag>(
      "zigzag", "A block nested loop that scans to and fro, keeping the turning page");
}

}  // namespace joinbench::joins
