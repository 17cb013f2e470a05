#include "joins/parts/sorter.h"

#include "joins/core/join.h"

namespace joinbench::joins {
namespace {

Capacity load_capacity(const Buffering& buffering, size_t bytes, const TableInfo& like) {
  return buffering.capacity_with_index(bytes - buffering.stream(bytes).bytes(), like,
                                       RowSorter::overhead_bytes(like));
}

}  // namespace

Sorter::Sorter(Worker& worker, size_t bytes, const TableInfo& like)
    : worker_(worker, bytes), like_(like), shape_(worker.buffering.stream(worker_.free_bytes())) {
  load_.emplace(worker_.memory, like.layout,
                load_capacity(worker.buffering, worker_.free_bytes(), like));
}

void Sorter::write_run() {
  if (!spool_) spool_.emplace(worker_, like_, shape_, /*fences=*/false);
  load_->sort();
  spool_->start_table(like_.with_rows(load_->rows().rows()).bytes()).add_all(*load_);
  spool_->end_table();
  load_->clear();
}

RowSource& Sorter::sorted() {
  if (!spool_) {
    load_->sort();
    return *load_;
  }
  write_run();
  load_.reset();
  Runs runs = spool_->finish();
  worker_.join.count("runs", static_cast<double>(runs.size()));
  const MergePlan merge(worker_.buffering, worker_.free_bytes(), runs.size());
  merge_down(worker_, runs, merge.fan_in, merge.fan_in);
  return merger_.emplace(worker_, runs,
                         worker_.buffering.one_of_many(worker_.free_bytes(), runs.size()));
}

void Sorter::estimate_cost(const Plan& plan, size_t bytes, const TableInfo& info,
                           Estimate& estimate) {
  estimate.step().on(1).compute(estimate.spill_seconds(info) + estimate.sort_seconds(info));
  const uint64_t runs = io::divide_up(info.rows, load_capacity(plan.buffering, bytes, info).rows);
  if (runs <= 1) return;
  estimate.step()
      .on(1)
      .write(estimate.stored_bytes(info), plan.buffering.stream(bytes),
             2 * static_cast<double>(runs))
      .compute(estimate.store_seconds(info));
  const MergePlan merge(plan.buffering, bytes, runs);
  estimate_merge_down(plan, info, runs, merge.fan_in, merge, 1, estimate);
  const size_t streams = std::min<uint64_t>(runs, merge.fan_in);
  estimate.step()
      .on(1)
      .read_many(estimate.stored_bytes(info), plan.buffering.one_of_many(bytes, streams), streams)
      .compute(estimate.reread_seconds(info) +
               estimate.merge_seconds(info, static_cast<double>(streams)));
  estimate.needs_space(3 * bytes_in(info));
}

}  // namespace joinbench::joins
