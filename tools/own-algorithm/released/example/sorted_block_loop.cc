// An algorithm of your own, in a joinbench of your own.
//
// This one is a block nested loop that sorts each block and searches it, where the built-in one
// hashes. The two move the same bytes, so a race between them shows when the processor matters.
#include <algorithm>
#include <span>

#include "bench/program.h"
#include "joins/core/join.h"
#include "joins/core/scan.h"
#include "joins/parts/row_store.h"
#include "joins/registry.h"

namespace {

using namespace joinbench::joins;

// Sorts pointers to the block's rows, in the room that the block keeps for an index.
std::span<Row> sort_block(RowStore& block) {
  const std::span<Row> rows(reinterpret_cast<Row*>(block.index().data()), block.rows());
  size_t count = 0;
  block.lane().for_each([&](Row row) { rows[count++] = row; });
  std::sort(rows.begin(), rows.end(),
            [layout = block.layout()](Row a, Row b) { return layout.compare(a, b) < 0; });
  return rows;
}

void search_block(std::span<const Row> sorted, Layout layout, Scan& inner, Side inner_side,
                  Output& out) {
  const auto before = [layout](Row a, Row b) { return layout.compare(a, b) < 0; };
  for_each_batch(inner, [&](Batch batch) {
    for (const Row row : batch) {
      if (layout.null_key(row)) continue;
      const auto [first, last] = std::equal_range(sorted.begin(), sorted.end(), row, before);
      std::for_each(first, last, [&](Row partner) { out.pair(inner_side, row, partner); });
    }
    out.flush();  // the next batch reuses this one's memory
  });
}

void run(Join& join) {
  Worker& worker = join.worker();
  const Side inner_side = join.plan.larger();
  const Relation outer = join.input(join.plan.smaller());
  join.phase("loop");
  join.complete_filter(worker);

  // All memory comes from the worker's budget: a stream for each input, and the rest for the block.
  const size_t memory_bytes = worker.free_bytes();
  const joinbench::io::Shape stream = worker.buffering.stream(memory_bytes);
  const Capacity capacity =
      worker.buffering.capacity(memory_bytes - 2 * stream.bytes(), outer.info,
                                sizeof(Row) + RowStore::mark_bytes(outer.info));
  RowStore block(worker.memory, outer.info.layout, capacity, 1, capacity.rows * sizeof(Row));

  Scan outer_scan(worker, outer, stream);
  for (Cursor rows(outer_scan); rows.more(); block.clear()) {
    block.lane().fill(rows);
    Scan inner(worker, join.input(inner_side), stream);
    search_block(sort_block(block), block.layout(), inner, inner_side, worker.out);
    join.count("inner_scans");
  }
}

}  // namespace

int main(int argc, char** argv) {
  register_algorithm({.name = "sorted-block-loop",
                      .family = "nested",
                      .summary = "Sorts each memory-load of the outer input, and searches it",
                      .kinds = {Kind::kInner},
                      .run = run});
  return joinbench::bench::run_program(argc, argv);
}
