#include "joins/parts/virtual_memory.h"

#include "joins/cost/papers.h"

namespace joinbench::joins {

VirtualMemory::Split::Split(const Plan& plan) {
  const size_t unit = plan.buffering.page_bytes();
  const size_t memory_bytes = plan.memory_bytes;
  const size_t least = (plan.buffering.textbook() ? 4 : kMinimumPages) * unit;
  const auto asked = static_cast<size_t>(plan.options.hot_set * static_cast<double>(memory_bytes));
  hot_bytes = io::round_down(std::min(std::max(asked, least), memory_bytes - 3 * unit), unit);

  const size_t pool_bytes = memory_bytes - hot_bytes;
  const size_t largest = plan.buffering.good_stream_bytes() / 2;
  page_bytes = std::max<size_t>(io::round_down(std::min(pool_bytes / 64, largest), unit), unit);
  pool_pages = io::BufferPool::frames_in(pool_bytes, page_bytes);
}

VirtualMemory::VirtualMemory(Worker& worker) : VirtualMemory(worker, Split(worker.join.plan)) {}

VirtualMemory::VirtualMemory(Worker& worker, const Split& split)
    : join_(worker.join),
      pool_(worker.queue, worker.memory,
            io::BufferPool::bytes_for(split.pool_pages, split.page_bytes), split.page_bytes,
            join_.plan.options.paging == Paging::kAging ? io::BufferPool::Policy::kAging
                                                        : io::BufferPool::Policy::kLru) {
  join_.page_tables_through(&pool_);
}

void VirtualMemory::report() const {
  join_.count("pool_pages", static_cast<double>(pool_.frames()));
  join_.count("pool_hits", static_cast<double>(pool_.hits()));
  join_.count("pool_misses", static_cast<double>(pool_.misses()));
}

double VirtualMemory::paged_share(const Plan& plan, double cached_bytes) {
  const Split split(plan);
  const auto pool_bytes = static_cast<double>(split.pool_pages * split.page_bytes);
  return 1 - shapiro::share_found_in_pool(cached_bytes, pool_bytes,
                                          plan.options.paging == Paging::kAging);
}

void VirtualMemory::estimate_paging(const Plan& plan, double cached_bytes, Estimate& estimate) {
  const Split split(plan);
  const auto page_bytes = static_cast<double>(split.page_bytes);
  const double pool_bytes = static_cast<double>(split.pool_pages) * page_bytes;
  double written = std::max(0.0, cached_bytes - pool_bytes);
  double read = written;
  if (plan.options.paging == Paging::kLru) {
    // Each miss evicts a page that was never written, until there are none.
    read = cached_bytes * (1 - shapiro::share_found_under_exact_lru(cached_bytes, pool_bytes));
    written += std::min(read, pool_bytes);
  }
  const io::Shape page{split.page_bytes, 1};
  estimate.step().write(written, page, written / page_bytes).read(read, page, read / page_bytes);
}

}  // namespace joinbench::joins
