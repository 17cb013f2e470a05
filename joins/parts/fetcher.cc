#include "joins/parts/fetcher.h"

#include "joins/core/join.h"
#include "joins/cost/papers.h"
#include "joins/rows/page.h"
#include "joins/rows/row_builder.h"

namespace joinbench::joins {
namespace {

// The list of pages is outside the budget, so a load ends at this many.
constexpr size_t kMaxPagesPerLoad = 16384;

// Half of the memory is for pages, and half for the requests.
io::Shape fetch_shape(const Buffering& buffering, size_t bytes, size_t threads = 1) {
  const io::Shape all = buffering.scattered(bytes / 2 * threads);
  const size_t depth = bytes / 2 / all.request_bytes;
  return depth >= 2 ? io::Shape{all.request_bytes, std::min(depth, all.depth)}
                    : buffering.scattered(bytes / 2);
}

}  // namespace

Fetcher::Fetcher(Worker& worker, size_t bytes, const Input& input, const TableInfo& requests,
                 Visit visit, size_t threads)
    : worker_(worker, bytes),
      page_bytes_(input.info.layout.page_bytes),
      view_(input, worker.out),
      visit_(std::move(visit)),
      reader_(worker.queue, worker_.memory, *input.table->file, page_bytes_,
              fetch_shape(worker.buffering, bytes, threads), worker.buffering.gap_bytes()),
      requests_(worker_.memory, requests.layout,
                worker.buffering.capacity_with_index(worker_.free_bytes(), requests,
                                                     RowStore::mark_bytes(requests)),
                1, 0, RowStore::Reach::kWide) {}

void Fetcher::add(Row request) {
  const uint64_t rid = key_word(request);
  const uint64_t page = rid / page_bytes_;
  const bool backward = !pages_.empty() && page < pages_.back();
  if (backward || pages_.size() == kMaxPagesPerLoad || !requests_.lane().add(request)) {
    drain();
    requests_.lane().add(request);
  }
  if (rid != kNoRid && (pages_.empty() || page != pages_.back())) pages_.push_back(page);
}

void Fetcher::drain() {
  reader_.schedule(pages_);
  requests_.lane().for_each([&](Row request) {
    const uint64_t rid = key_word(request);
    if (rid == kNoRid) return visit_(request, nullptr);
    const uint64_t number = rid / page_bytes_;
    if (number != verified_page_) worker_.out.flush();
    const Bytes page = reader_.page(number);
    if (std::exchange(verified_page_, number) != number) verify_page(page, number);
    visit_(request, view_.of_stored(&page[rid % page_bytes_]));
  });
  worker_.out.flush();
  requests_.clear();
  pages_.clear();
}

void Fetcher::finish() {
  drain();
  worker_.join.count("data_pages_wanted", static_cast<double>(reader_.pages_wanted()));
  worker_.join.count("data_pages_read", static_cast<double>(reader_.pages_read()));
}

void Fetcher::estimate_cost(const Plan& plan, size_t bytes, Side side, double rids,
                            Estimate& estimate) {
  const TableInfo& table = plan.stored(side);
  const double wanted = pages_hit(static_cast<double>(table.pages), rids);
  const io::Shape shape = fetch_shape(plan.buffering, bytes);
  const CpuProfile& cpu = plan.spec.cpu;
  estimate.step()
      .sweep(wanted, bytes_in(table), shape, plan.buffering.gap_bytes())
      .compute(rids * (cpu.spill_row + 2 * cpu.probe_row + 2 * cpu.cache_miss) +
               wanted * table.layout.page_bytes * cpu.scan_byte);
}

TableInfo RequestBuilder::describe(const Plan& plan, double rows, size_t word_count,
                                   const TableInfo* carried, bool optional_row) {
  const bool fixed = carried == nullptr || (carried->layout.fixed() && !optional_row);
  const size_t own_bytes = (fixed ? 0 : kVariableHeaderBytes) + kWordBytes * (1 + word_count);
  size_t max_bytes = own_bytes + (carried != nullptr ? carried->max_row_bytes : 0);
  if (!fixed) max_bytes = io::round_up(max_bytes, kVariableAlignment);
  const Layout layout{static_cast<uint32_t>(fixed ? max_bytes : 0),
                      static_cast<uint32_t>(plan.buffering.page_bytes())};
  const double mean_bytes =
      static_cast<double>(own_bytes) + (carried != nullptr ? carried->mean_row_bytes() : 0);
  return TableInfo::estimate(layout, static_cast<uint64_t>(rows) + 1, mean_bytes, max_bytes);
}

Row RequestBuilder::make(uint64_t rid, Bytes words, Bytes carried) {
  write_with_word(row_.data(), layout_, rid, words, carried);
  return row_.data();
}

}  // namespace joinbench::joins
