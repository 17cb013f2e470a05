#include "joins/index/index_lookup.h"

#include <cmath>

#include <fmt/format.h>

#include "io/error.h"
#include "joins/core/join.h"
#include "joins/cost/papers.h"

namespace joinbench::joins {
namespace {

// A binary search of a page costs about as much as this many hash probes.
constexpr double kProbesPerSearch = 20;

TableInfo leaves_of(const Plan& plan) {
  return Index::describe_leaves(plan.spec.right.info, plan.spec.right.included_bytes);
}

double fan_out_of(const TableInfo& leaves) { return std::max(2.0, leaves.rows_per_page()); }

}  // namespace

ProbeBatches::ProbeBatches(Worker& worker, RowSource& outer, size_t pool_bytes)
    : outer_(outer),
      cursor_(outer),
      layout_(worker.join.plan.seen(Side::kLeft).layout),
      pool_bytes_(pool_bytes) {
  const Plan& plan = worker.join.plan;
  if (plan.options.probes_in_flight == 1) return;
  const TableInfo& rows = plan.seen(Side::kLeft);
  const auto batch_bytes = static_cast<size_t>(kBatchRows * rows.mean_row_bytes());
  copies_ = worker.memory.allocate(
      std::max<size_t>(std::min(batch_bytes, pool_bytes / 8), rows.max_row_bytes));
}

Batch ProbeBatches::next() {
  if (copies_.size() == 0) return outer_.next();
  size_t count = 0;
  for (size_t used_bytes = 0; count < batch_.size() && cursor_.more(); cursor_.advance()) {
    if (used_bytes + layout_.stride(cursor_.row()) > copies_.size()) break;
    batch_[count++] = copies_.data() + used_bytes;
    used_bytes += layout_.copy(copies_.data() + used_bytes, cursor_.row());
  }
  return {batch_.data(), count};
}

IndexLookup::IndexLookup(Worker& worker, size_t bytes, const Index& index)
    : worker_(worker),
      layout_(index.layout()),
      height_(index.height()),
      pool_(worker.queue, worker.memory, bytes, layout_.page_bytes, io::BufferPool::Policy::kLru),
      ahead_pages_(std::max<size_t>(io::minus_or_zero(pool_.frames(), 2 * height_) / 2, 1)),
      cursor_(index, pool_),
      ahead_(index, pool_) {
  if (pool_.frames() > 2 * height_) return;
  // A larger budget may be split among more of the threads.
  const size_t factor = io::divide_up(2 * height_ + 2, pool_.frames()) * worker.team().size();
  throw io::UsageError(fmt::format("too little memory: an index of {} levels needs at least {}",
                                   height_,
                                   io::exact_size(factor * worker.join.plan.budget_bytes)));
}

size_t IndexLookup::prefetch_leaves(Batch rows) {
  // The parents go first, so that a disk's arm does not turn back for each of them.
  for (size_t i = 0, parents = 0;
       i < std::min(rows.size(), ahead_pages_) && parents < ahead_pages_ / 4; ++i) {
    parents += ahead_.prefetch(rows[i], 1) ? 1 : 0;
  }
  size_t covered = 0;
  for (size_t leaves = 0; covered < rows.size() && leaves < ahead_pages_; ++covered) {
    leaves += ahead_.prefetch(rows[covered]) ? 1 : 0;
  }
  worker_.queue.submit();
  return covered;
}

// By the time that a level's last page is asked for, its first has come, so the device never rests.
void IndexLookup::prefetch_paths(Batch rows, size_t in_flight) {
  for (size_t level = height_ - 1; level-- > 0;) {
    for (const Row row : rows) {
      worker_.queue.make_room(in_flight);
      ahead_.prefetch(row, level);
    }
  }
}

void IndexLookup::report() const {
  worker_.join.count_highest("index_height", static_cast<double>(height_));
  worker_.join.count("index_pages_visited",
                     static_cast<double>(cursor_.pages_visited() + ahead_.pages_visited()));
  worker_.join.count("index_pages_read", static_cast<double>(pool_.misses()));
}

void IndexLookup::estimate_in_order(const Plan& plan, double probes, Estimate& estimate) {
  const TableInfo leaves = leaves_of(plan);
  const double read = pages_hit(static_cast<double>(leaves.pages), probes);
  const double all_parents = std::ceil(static_cast<double>(leaves.pages) / leaves.rows_per_page());
  const double parents = pages_hit(all_parents, read);
  const size_t page_bytes = leaves.layout.page_bytes;
  const double turns = std::min(parents, std::ceil(probes / kBatchRows));
  // The kernel merges the requests for neighbouring pages, which come in order.
  const io::Shape merged{16 * page_bytes, 32};
  estimate.step()
      .sweep(read, bytes_in(leaves), merged, 0)
      .sweep(parents, all_parents * static_cast<double>(page_bytes), merged, 0)
      .seek(std::max(0.0, 2 * turns - 1))
      .compute(probes * kProbesPerSearch * plan.spec.cpu.probe_row +
               read * static_cast<double>(page_bytes) * plan.spec.cpu.scan_byte);
}

double IndexLookup::misses_one_by_one(const Plan& plan, size_t bytes, size_t threads) {
  const TableInfo leaves = leaves_of(plan);
  const double probes = rows_in(plan.seen(Side::kLeft));
  const auto pools = static_cast<double>(threads);
  const auto frames =
      static_cast<double>(io::BufferPool::frames_in(bytes / threads, leaves.layout.page_bytes));
  double misses = 0;
  for (auto pages = static_cast<double>(leaves.pages); pages > 1; pages /= fan_out_of(leaves)) {
    misses += plan.stored(Side::kLeft).sorted ? pages_hit(pages, probes)
                                              : pools * pool_misses(pages, probes / pools, frames);
  }
  return misses;
}

void IndexLookup::estimate_one_by_one(const Plan& plan, size_t bytes, size_t threads,
                                      Estimate& estimate) {
  const TableInfo leaves = leaves_of(plan);
  const size_t page_bytes = leaves.layout.page_bytes;
  const double misses = misses_one_by_one(plan, bytes, threads);
  const double levels =
      1 + std::ceil(std::log(std::max<double>(leaves.pages, 1)) / std::log(fan_out_of(leaves)));
  estimate.step()
      .on(threads)
      .read(misses * static_cast<double>(page_bytes),
            {page_bytes, threads * plan.options.probes_in_flight}, misses)
      .compute(rows_in(plan.seen(Side::kLeft)) * levels * kProbesPerSearch *
               plan.spec.cpu.probe_row);
}

}  // namespace joinbench::joins
