#include "joins/parts/runs.h"

#include <map>

#include "joins/core/join.h"
#include "joins/cost/papers.h"
#include "joins/parts/load_sort_store.h"
#include "joins/parts/replacement_selection.h"
#include "joins/parts/row_sorter.h"
#include "joins/parts/run_writer.h"
#include "joins/parts/sliced_merge.h"

namespace joinbench::joins {
namespace {

Relation merge_runs(Worker& worker, std::span<const Relation> runs, bool fences) {
  Relation all = Relation::empty_like(runs.front().info);
  for (const Relation& run : runs) {
    all.append(run);
  }
  worker.join.count("merges");
  const MergePlan plan(worker.buffering, worker.free_bytes(), runs.size());
  const SlicePlan slices = SlicePlan::for_writing(worker.buffering, plan.read_bytes, runs.size(),
                                                  SlicedMerge::most_threads(worker, runs));
  RunWriter writer(worker, slices.threads, all.info, plan.write_shape, fences);
  writer.start_run(all.info.bytes(), all.info.bytes() / slices.slice_bytes + 1);
  SlicedMerge merge(worker, runs, slices);
  worker.fork(slices.threads, [&](Worker& thread, TeamMember) {
    RunWriter::Port port(writer, thread, std::min(thread.free_bytes(), 2 * slices.slice_bytes));
    merge.for_each_slice([&](SlicedMerge::Slice& slice) {
      port.write(slice.number(), slice.merge(thread, 0, runs.size()));
    });
  });
  return writer.finish().front();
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

}  // namespace

RunPlan::RunPlan(const Buffering& buffering, size_t memory_bytes, const TableInfo& info,
                 RunFormation how)
    : formation(how), shape(buffering.stream(memory_bytes)) {
  const bool heap = formation == RunFormation::kReplacementSelection;
  if (heap) shape = buffering.one_of_two(memory_bytes);
  const size_t buffers = 2 * shape.bytes() + (heap ? RunHeap::staging_bytes(info.layout) : 0);
  capacity = buffering.capacity(memory_bytes - buffering.charge(buffers), info,
                                heap ? RunHeap::kOverheadBytes : RowSorter::overhead_bytes(info));
  held_rows = heap ? ReplacementSelection::held_rows(buffering, info, capacity)
                   : static_cast<double>(capacity.rows);
}

uint64_t RunPlan::expected_runs(uint64_t rows, size_t threads) const {
  const uint64_t each = io::divide_up(rows, threads);
  if (formation == RunFormation::kLoadSortStore || each <= capacity.rows) {
    return threads * io::divide_up(each, capacity.rows);
  }
  return threads * static_cast<uint64_t>(heap_runs(static_cast<double>(each) / held_rows));
}

Runs write_runs(Worker& worker, const RunPlan& plan, RowSource& rows, const Relation& source,
                bool fences) {
  if (plan.formation == RunFormation::kLoadSortStore)
    return load_sort_store(worker, plan, rows, source, fences);
  const TableInfo& info = source.info;
  const uint64_t expected_rows =
      std::min(static_cast<uint64_t>(kHeapRunLoads * plan.held_rows), source.max_rows);
  Spool spool(worker, info, plan.shape, fences);
  ReplacementSelection heap(worker, info, plan.capacity.at_most(source.max_rows, info), rows,
                            /*alternating=*/false);
  while (heap.start_run()) {
    spool.start_table(info.with_rows(expected_rows).bytes()).add_all(heap.run());
  }
  return spool.finish();
}

Runs make_runs(Worker& worker, const Relation& source, bool fences) {
  if (source.info.sorted) return {source};
  const RunFormation formation = worker.join.plan.options.run_formation;
  if (formation == RunFormation::kLoadSortStore) {
    const LoadPlan plan(worker.buffering, worker.free_bytes(), source.info, worker.threads());
    return load_sort_store(worker, plan, source, fences);
  }
  // A heap is for one thread, and a heap for each would make as many times the runs.
  const RunPlan plan(worker.buffering, worker.free_bytes(), source.info, formation);
  Scan scan(worker, source, plan.shape);
  return write_runs(worker, plan, scan, source, fences || worker.threads() > 1);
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

// The cost of forming and merging runs.
uint64_t estimate_runs(const Plan& plan, Side side, size_t memory_bytes, double on_device,
                       Estimate& estimate) {
  const TableInfo& seen = plan.seen(side);
  const TableInfo& stored = plan.stored(side);
  if (seen.sorted) return 1;
  const bool heaps = plan.options.run_formation == RunFormation::kReplacementSelection;
  const LoadPlan shared(plan.buffering, memory_bytes, seen, plan.threads);
  const RunPlan runs =
      heaps ? RunPlan(plan.buffering, memory_bytes, seen, plan.options.run_formation) : shared.runs;
  const uint64_t count = runs.expected_runs(seen.rows, 1);
  const double written = estimate.stored_bytes(seen) * on_device;
  const double scanning = estimate.scan_seconds(stored);
  if (heaps) {
    estimate.step()
        .on(1)
        .read_and_write(bytes_in(stored), runs.shape, written, runs.shape, 1)
        .compute(scanning + estimate.store_seconds(seen) +
                 ReplacementSelection::estimate_seconds(plan, seen, runs.capacity, estimate));
  } else {
    const auto visits = static_cast<double>(count);
    estimate.step()
        .on(shared.threads)
        .read(bytes_in(stored), runs.shape, visits)
        .compute(scanning + estimate.spill_seconds(seen));
    // One thread sorts a whole load before it writes. Several write a range as they sort the next.
    Estimate::Step& store = estimate.step()
                                .on(shared.threads)
                                .write(written, runs.shape, visits)
                                .compute(estimate.store_seconds(seen));
    (shared.threads > 1 ? store : estimate.step().on(1)).compute(estimate.sort_seconds(seen));
  }
  return count;
}

double estimate_merge_down(const Plan& plan, const TableInfo& info, uint64_t runs, uint64_t target,
                           const MergePlan& merge, double on_device, Estimate& estimate) {
  double merged_bytes = 0;
  while (runs > target) {
    const uint64_t after = std::max(io::divide_up(runs, merge.fan_in), target);
    const uint64_t merges = std::min(io::divide_up(runs - after, merge.fan_in - 1), after);
    const uint64_t inputs =
        plan.buffering.textbook() ? runs : std::min(runs - after + merges, runs);
    const TableInfo part = info.scaled(static_cast<double>(inputs) / static_cast<double>(runs));
    const size_t streams = std::min<uint64_t>(merge.fan_in, inputs);
    const double bytes = estimate.stored_bytes(part) * on_device;
    estimate.step()
        .on(SlicePlan::for_writing(plan.buffering, merge.read_bytes, streams, plan.threads).threads)
        .read_many_and_write(bytes, plan.buffering.one_of_many(merge.read_bytes, streams), streams,
                             merge.write_shape)
        .compute(estimate.reread_seconds(part) + estimate.store_seconds(part) +
                 estimate.merge_seconds(part, static_cast<double>(streams)));
    runs = after;
    merged_bytes += estimate.stored_bytes(part);
  }
  return merged_bytes;
}

}  // namespace joinbench::joins
