// The generalized join, after Graefe 2011.
//
// Both inputs are formed into sorted runs. The smaller input's are merged until they can be read at
// once; the larger input's are never merged with each other unless they are too short. A window of
// the smaller input, hashed, then moves up the keys, and each block of the larger input's runs is
// read when the window covers its range. So the larger input needs one buffer however many runs it
// has, and as in a hash join, the smaller input's size decides the number of passes. As in a merge
// join, a sorted input is used as it is.
//
// The window moves by half of itself or more at a time, rather than by a page, which makes the
// reads of each run long. The runs' fences tell beforehand whether every block will fit. While some
// would not, the larger input's runs are merged into longer ones; under heavy skew that ends in the
// merge join, which copes with anything. One thread moves the window, and all probe it.
#include <cmath>
#include <functional>

#include "io/error.h"
#include "joins/algorithms.h"
#include "joins/nested/loops.h"
#include "joins/parts/join_table.h"
#include "joins/parts/merger.h"
#include "joins/parts/shared_scan.h"
#include "joins/sort/sort_join.h"

namespace joinbench::joins {
namespace {

// The pages between two fences, and the key words that they may hold.
struct Block {
  io::Range range;
  KeyRange keys;
  uint64_t most_row_bytes;
};

Block block_at(const Table& table, size_t number) {
  const Fences& fences = table.fences;
  const uint64_t stride_bytes = fences.stride_pages * table.info.layout.page_bytes;
  const uint64_t offset = number * stride_bytes;
  const bool last = number + 1 == fences.words.size();
  const uint64_t bytes = std::min(stride_bytes, table.info.bytes() - offset);
  const uint64_t page_bytes = table.info.layout.page_bytes;
  return {{table.file.get(), offset, bytes},
          {fences.words[number], last ? fences.last_word : fences.words[number + 1]},
          bytes / page_bytes * std::max(page_bytes, table.most_compressed_row_bytes)};
}

template <typename Visit>
void for_each_block(const Runs& runs, Visit visit) {
  for (const Relation& run : runs) {
    for (size_t number = 0; number < run.tables.front()->fences.words.size(); ++number) {
      visit(block_at(*run.tables.front(), number));
    }
  }
}

struct WindowPlan {
  WindowPlan(const Plan& plan, size_t memory_bytes, size_t smaller_runs)
      : shape(plan.buffering.stream(memory_bytes)),
        read_bytes(std::max(io::round_down(memory_bytes / 4, io::kAlignment),
                            2 * plan.buffering.least_stream_bytes())),
        fan_in(plan.buffering.fan(smaller_runs, read_bytes)) {
    // The fences bound the window's bytes, not its rows, so allow for the shortest rows there are.
    TableInfo shortest = plan.seen(plan.smaller());
    shortest.row_bytes = shortest.rows * kVariableHeaderBytes;
    capacity = plan.buffering.capacity(memory_bytes - read_bytes - shape.bytes(), shortest,
                                       JoinTable::overhead_bytes(shortest));
  }

  io::Shape shape;    // for the larger input
  size_t read_bytes;  // for the smaller input's runs
  size_t fan_in;
  Capacity capacity;
};

// Whether the smaller input's rows for any one block of the larger fill at most half the window.
bool window_covers(const Plan& plan, const WindowPlan& window, const Runs& smaller,
                   const Runs& larger) {
  // The bytes of the blocks that start up to a word, and of those that end before it.
  using Totals = std::vector<std::pair<uint64_t, uint64_t>>;
  Totals started{{0, 0}};
  Totals ended{{0, 0}};
  for_each_block(smaller, [&](const Block& block) {
    started.emplace_back(block.keys.low, block.most_row_bytes);
    ended.emplace_back(block.keys.high, block.most_row_bytes);
  });
  for (Totals* totals : {&started, &ended}) {
    std::sort(totals->begin() + 1, totals->end());
    for (size_t i = 1; i < totals->size(); ++i) {
      (*totals)[i].second += (*totals)[i - 1].second;
    }
  }
  const auto total = [](const Totals& totals, auto counts) {
    return std::prev(std::partition_point(totals.begin() + 1, totals.end(), counts))->second;
  };
  // Keys with RIDs can be twice as long as the stored rows they come from.
  const TableInfo& seen = plan.seen(plan.smaller());
  const uint64_t growth = plan.late() && seen.sorted ? 2 : 1;
  const uint64_t room =
      io::minus_or_zero(window.capacity.row_bytes, seen.layout.fixed() ? 0 : seen.max_row_bytes);
  bool covers = true;
  for_each_block(larger, [&](const Block& block) {
    const uint64_t bytes = total(started, [&](auto at) { return at.first <= block.keys.high; }) -
                           total(ended, [&](auto at) { return at.first < block.keys.low; });
    covers = covers && 2 * growth * bytes <= room;
  });
  return covers;
}

class Window {
 public:
  Window(Worker& worker, const WindowPlan& plan, const Runs& runs, const TableInfo& info)
      : side_(worker.join.plan.smaller()),
        out_(worker.out),
        table_(worker.memory, side_, info.layout, plan.capacity, kBlockSeed),
        merged_(worker, runs, worker.buffering.one_of_many(plan.read_bytes, runs.size())),
        rows_(merged_) {}

  const JoinTable& table() const { return table_; }
  bool covers(KeyRange keys) { return !rows_.more() || keys.high < key_word(rows_.row()); }

  void move_to(uint64_t low) {
    RowStore& store = table_.store();
    if (out_.wants_settled(side_)) {
      store.lane().for_each([&](Row row) {
        if (key_word(row) < low) out_.settle(side_, row, store.marked(row));
      });
      out_.flush();
    }
    store.retain(store.lane(), [&](Row row) { return key_word(row) >= low; });
    pass_unmatched([&](Row row) { return key_word(row) < low; });
    store.lane().fill(rows_);
    table_.build();
  }

  void finish() {
    table_.settle(out_);
    if (out_.wants_unmatched(side_)) pass_unmatched([](Row) { return true; });
  }

 private:
  template <typename Condition>
  void pass_unmatched(Condition passes) {
    while (rows_.more() && passes(rows_.row())) {
      out_.settle(side_, rows_.row(), false);
      rows_.advance();
      if (rows_.rest().empty()) out_.flush();
    }
    out_.flush();
  }

  Side side_;
  Output& out_;
  JoinTable table_;
  Merger merged_;
  Cursor rows_;
};

void slide_window(Worker& worker, const WindowPlan& plan, const Runs& smaller, const Runs& larger) {
  Window window(worker, plan, smaller, worker.join.plan.seen(worker.join.plan.smaller()));
  // The scan takes the runs' pages for those of one relation, which is compressed if any of them
  // is.
  const auto compressed =
      std::find_if(larger.begin(), larger.end(), std::mem_fn(&Relation::compressed));
  const auto like = compressed != larger.end() ? compressed : larger.begin();
  std::vector<size_t> next_blocks(larger.size());
  const auto pending = [&](size_t run) -> std::optional<Block> {
    const Table& table = *larger[run].tables.front();
    if (next_blocks[run] == table.fences.words.size()) return std::nullopt;
    return block_at(table, next_blocks[run]);
  };
  while (true) {
    std::optional<uint64_t> low;
    for (size_t run = 0; run < larger.size(); ++run) {
      if (const auto block = pending(run))
        low = std::min(low.value_or(block->keys.low), block->keys.low);
    }
    if (!low) return window.finish();
    window.move_to(*low);
    worker.join.count("window_moves");

    std::vector<io::Range> ranges;
    for (size_t run = 0; run < larger.size(); ++run) {
      for (auto block = pending(run); block && window.covers(block->keys); block = pending(run)) {
        if (ranges.empty() || ranges.back().file != block->range.file) {
          ranges.push_back({block->range.file, block->range.offset, 0});
        }
        ranges.back().bytes += block->range.bytes;
        ++next_blocks[run];
      }
    }
    JB_CHECK(!ranges.empty());
    SharedScan scan(worker, plan.shape, SharedScan::Takers::kCompute);
    scan.append(ranges, stored_layout(*like));
    worker.fork([&](Worker& thread, TeamMember) {
      MorselScan rows(thread, scan, *like);
      window.table().probe_and_settle(rows, thread.out);
    });
  }
}

// This is no estimate: the first memory-load shows it, and would otherwise be the first run.
bool fits_in_memory(const Plan& plan) {
  const TableInfo& smaller = plan.seen(plan.smaller());
  return plan_blocks(plan.buffering, plan.memory_bytes, BlockPlan::Style::kBlock, smaller,
                     plan.stored(plan.larger()).rows, true)
      .block.holds(smaller);
}

void run(Join& join) {
  Worker& worker = join.worker();
  const Plan& plan = join.plan;
  if (fits_in_memory(plan)) return run_loops(join, BlockPlan::Style::kBlock);

  join.phase("form runs");
  Runs smaller = make_runs(worker, join.input(plan.smaller()), /*fences=*/true);
  join.complete_filter(worker);
  Runs larger = make_runs(worker, join.input(plan.larger()), /*fences=*/true);
  join.count("runs", static_cast<double>(smaller.size() + larger.size()));

  const size_t memory_bytes = worker.free_bytes();
  const WindowPlan window(plan, memory_bytes, smaller.size());
  const auto merge = [&](Runs& runs, size_t target) {
    if (runs.size() <= target) return;
    join.phase("merge runs");
    const size_t at_once = io::divide_up(runs.size(), target);
    merge_down(worker, runs, target, MergePlan(plan.buffering, memory_bytes, at_once).fan_in,
               /*fences=*/true);
  };
  merge(smaller, window.fan_in);
  while (!window_covers(plan, window, smaller, larger)) {
    const size_t readable = MergePlan(plan.buffering, memory_bytes / 2, larger.size()).fan_in;
    if (larger.size() <= readable) {
      join.note("last_phase", "merge join");
      join.phase("join");
      return plan.smaller() == Side::kLeft ? join_runs(worker, smaller, larger)
                                           : join_runs(worker, larger, smaller);
    }
    merge(larger, io::divide_up(larger.size(), readable));
  }
  join.note("last_phase", "window");
  join.phase("join");
  slide_window(worker, window, smaller, larger);
}

void estimate_cost(const Plan& plan, Estimate& estimate) {
  if (fits_in_memory(plan)) return estimate_loops(plan, BlockPlan::Style::kBlock, estimate);
  const TableInfo& smaller = plan.seen(plan.smaller());
  const TableInfo& larger = plan.seen(plan.larger());
  const uint64_t smaller_runs = estimate_runs(plan, plan.smaller(), plan.memory_bytes, 1, estimate);
  const uint64_t larger_runs = estimate_runs(plan, plan.larger(), plan.memory_bytes, 1, estimate);
  const WindowPlan window(plan, plan.memory_bytes, smaller_runs);
  estimate_merge_down(plan, smaller, smaller_runs, window.fan_in,
                      MergePlan(plan.buffering, plan.memory_bytes, smaller_runs), 1, estimate);

  const size_t streams = std::min<uint64_t>(smaller_runs, window.fan_in);
  estimate.step()
      .on(1)
      .read_many(estimate.stored_bytes(smaller),
                 plan.buffering.one_of_many(window.read_bytes, streams), streams)
      .compute(estimate.reread_seconds(smaller) + estimate.build_seconds(smaller) +
               estimate.merge_seconds(smaller, static_cast<double>(streams)));
  const double visits = std::ceil(static_cast<double>(smaller.row_bytes) /
                                  static_cast<double>(window.capacity.row_bytes)) *
                        static_cast<double>(larger_runs);
  estimate.step()
      .read(estimate.stored_bytes(larger), window.shape)
      .seek(visits)
      .compute(estimate.reread_seconds(larger) +
               estimate.probe_seconds(larger, static_cast<double>(window.capacity.rows)) +
               estimate.output_seconds());
  estimate.needs_space(2 * unsorted_bytes(plan));
}

}  // namespace

Algorithm g_join() {
  return {.name = "g-join",
          .family = "sort",
          .summary = "Joins unmerged runs of the larger input with a moving window of the smaller",
          .kinds = join_kinds(),
          .options = {"run_formation", "compression"},
          .parallel = true,
          .run = run,
          .estimate = estimate_cost,
          .usable_threads = threads_with_ample_memory};
}

}  // namespace joinbench::joins
