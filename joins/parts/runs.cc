#include "joins/parts/runs.h"

#include <cmath>
#include <map>

#include "io/clock.h"
#include "joins/core/join.h"
#include "joins/cost/run_counts.h"
#include "joins/parts/merger.h"
#include "joins/parts/row_sorter.h"
#include "joins/parts/run_heap.h"
#include "joins/parts/spool.h"

namespace joinbench::joins {
namespace {

// To wait for another thread's transfers is to wait for the device.
std::unique_lock<std::mutex> take_turn(Worker& worker, std::mutex* arm) {
  if (arm == nullptr) return {};
  const double started = io::now_seconds();
  std::unique_lock turn(*arm);
  worker.queue.ledger().book_wait(io::now_seconds() - started);
  return turn;
}

Relation merge_runs(Worker& worker, std::span<const Relation> runs, bool fences) {
  Relation all = Relation::empty_like(runs.front().info);
  for (const Relation& run : runs) {
    all.append(run);
  }
  std::vector<Runs> parts(worker.threads());
  for_each_key_range(worker, runs, [&](Worker& thread, TeamMember member, KeyRange keys) {
    const MergePlan plan(thread.buffering, thread.free_bytes(), runs.size());
    Spool spool(thread, all.info, plan.write_shape, fences || member.size > 1);
    Merger merged(thread, runs, thread.buffering.one_of_many(plan.read_bytes, runs.size()), keys);
    spool.start_table(all.info.bytes() / member.size).add_all(merged);
    parts[member.rank] = spool.finish();
  });
  Relation merged = Relation::empty_like(all.info);
  for (const Runs& part : parts) {
    if (!part.empty()) merged.append(part.front());
  }
  worker.join.count("merges");
  return merged;
}

Runs merge_pass(Worker& worker, Runs runs, size_t fan_in, bool fences) {
  const size_t groups = io::divide_up(runs.size(), fan_in);
  Runs merged;
  for (size_t group = 0; group < groups; ++group) {
    const auto first = runs.begin() + static_cast<ptrdiff_t>(runs.size() * group / groups);
    const auto end = runs.begin() + static_cast<ptrdiff_t>(runs.size() * (group + 1) / groups);
    const Runs inputs(std::make_move_iterator(first), std::make_move_iterator(end));
    merged.push_back(merge_runs(worker, inputs, fences));
  }
  return merged;
}

// The first merge is the smallest that lets every later one have the full fan-in.
Runs merge_shortest(Worker& worker, Runs runs, size_t target, size_t fan_in, bool fences) {
  std::multimap<uint64_t, Relation> by_length;
  for (Relation& run : runs) {
    by_length.emplace(run.info.pages, std::move(run));
  }
  while (by_length.size() > target) {
    Runs inputs((by_length.size() - target - 1) % (fan_in - 1) + 2);
    for (Relation& input : inputs) {
      input = std::move(by_length.extract(by_length.begin()).mapped());
    }
    Relation merged = merge_runs(worker, inputs, fences);
    by_length.emplace(merged.info.pages, std::move(merged));
  }
  runs.clear();
  for (auto& [pages, run] : by_length) {
    runs.push_back(std::move(run));
  }
  return runs;
}

// The lowest key word of each range.
std::vector<uint64_t> find_splitters(std::span<const Relation> runs, size_t ranges) {
  std::vector<uint64_t> lows(ranges, 0);
  if (ranges == 1) return lows;
  std::vector<std::pair<uint64_t, uint64_t>> fences;  // a word, and the pages that follow it
  uint64_t pages = 0;
  for (const Relation& run : runs) {
    for (const auto& table : run.tables) {
      for (const uint64_t word : table->fences.words) {
        fences.emplace_back(word, table->fences.stride_pages);
        pages += table->fences.stride_pages;
      }
    }
  }
  std::sort(fences.begin(), fences.end());
  uint64_t passed = 0;
  size_t range = 1;
  for (const auto& [word, stride] : fences) {
    passed += stride;
    for (; range < ranges && passed * ranges >= pages * range; ++range) {
      lows[range] = word;
    }
  }
  return lows;
}

}  // namespace

RunPlan::RunPlan(const Buffering& buffering, size_t memory_bytes, const TableInfo& info,
                 RunFormation how)
    : formation(how), shape(buffering.stream(memory_bytes)) {
  const bool heap = formation == RunFormation::kReplacementSelection;
  if (heap) shape = buffering.one_of_two(memory_bytes);
  const size_t buffers = 2 * shape.bytes() + (heap ? RunHeap::staging_bytes(info.layout) : 0);
  capacity = buffering.capacity(memory_bytes - buffering.charge(buffers), info,
                                heap ? RunHeap::kOverheadBytes : RowSorter::overhead_bytes(info));
}

uint64_t RunPlan::expected_runs(uint64_t rows, size_t threads) const {
  const uint64_t each = io::divide_up(rows, threads);
  if (formation == RunFormation::kLoadSortStore || each <= capacity.rows) {
    return threads * io::divide_up(each, capacity.rows);
  }
  return threads * static_cast<uint64_t>(
                       heap_runs(static_cast<double>(each) / static_cast<double>(capacity.rows)));
}

Runs write_runs(Worker& worker, const RunPlan& plan, RowSource& rows, const Relation& source,
                bool fences, std::mutex* arm) {
  const TableInfo& info = source.info;
  const Capacity capacity = plan.capacity.at_most(source.max_rows, info);
  Spool spool(worker, info, plan.shape, fences);
  if (plan.formation == RunFormation::kReplacementSelection) {
    RunHeap heap(worker.memory, info.layout, capacity, rows);
    while (heap.start_run()) {
      spool
          .start_table(
              info.with_rows(std::min<uint64_t>(2 * capacity.rows, source.max_rows)).bytes())
          .add_all(heap);
    }
  } else {
    RowSorter sorter(worker.memory, info.layout, capacity);
    std::unique_lock turn = take_turn(worker, arm);
    for (Cursor cursor(rows); cursor.more(); sorter.clear()) {
      sorter.rows().fill(cursor);
      turn = {};
      sorter.sort();
      turn = take_turn(worker, arm);
      spool.start_table(info.with_rows(sorter.rows().rows()).bytes()).add_all(sorter);
      spool.end_table();
    }
  }
  return spool.finish();
}

Runs make_runs(Worker& worker, const Relation& source, bool fences) {
  if (source.info.sorted) return {source};
  std::vector<Runs> of_threads(worker.threads());
  const bool in_turn = worker.buffering.shares_scans();
  std::mutex arm;
  worker.fork([&](Worker& thread, TeamMember member) {
    const RunPlan plan(thread.buffering, thread.free_bytes(), source.info,
                       thread.join.plan.options.run_formation);
    Scan scan(thread, source, plan.shape,
              in_turn ? ScanOptions{.portion = member} : ScanOptions{.stripe = member});
    of_threads[member.rank] =
        write_runs(thread, plan, scan, source, fences || member.size > 1, in_turn ? &arm : nullptr);
  });
  Runs runs;
  for (Runs& more : of_threads) {
    std::move(more.begin(), more.end(), std::back_inserter(runs));
  }
  return runs;
}

MergePlan::MergePlan(const Buffering& buffering, size_t memory_bytes, size_t runs_at_once)
    : write_shape(buffering.stream(memory_bytes)),
      read_bytes(memory_bytes - buffering.charge(write_shape.bytes())),
      fan_in(buffering.fan(runs_at_once, read_bytes)) {}

void merge_down(Worker& worker, Runs& runs, size_t target, size_t fan_in, bool fences) {
  while (runs.size() > target) {
    runs = worker.buffering.textbook()
               ? merge_pass(worker, std::move(runs), fan_in, fences)
               : merge_shortest(worker, std::move(runs), target, fan_in, fences);
  }
}

void for_each_key_range(Worker& worker, std::span<const Relation> runs,
                        const std::function<void(Worker&, TeamMember, KeyRange)>& work) {
  const std::vector<uint64_t> lows = find_splitters(runs, worker.threads());
  worker.fork([&](Worker& thread, TeamMember member) {
    KeyRange keys{lows[member.rank]};
    if (member.rank + 1 < member.size) {
      if (lows[member.rank + 1] == keys.low) return;
      keys.high = lows[member.rank + 1] - 1;
    }
    work(thread, member, keys);
  });
}

}  // namespace joinbench::joins
