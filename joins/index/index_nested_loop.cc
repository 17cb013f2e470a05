// The index nested loop: for each outer row, go from the root to a leaf, and fetch each matching
// row at once. Index and data pages have half the memory each. It reads about a leaf and a data
// page for each outer row, at random, and waits for every one, as the papers' baseline does. With
// probes_in_flight it works on many rows at a time, which is how an SSD is meant to be used.
// Threads do the same for a morsel of outer rows each, and so keep as many more reads in flight.
#include <deque>

#include "joins/algorithms.h"
#include "joins/cost/papers.h"
#include "joins/index/index_join.h"
#include "joins/index/index_lookup.h"
#include "joins/parts/shared_scan.h"
#include "joins/parts/stored_rows.h"

namespace joinbench::joins {
namespace {

// Finding a page in the pool, pinning it and handing over a single row cost about as much as this
// many hash probes, which work in batches.
constexpr double kProbesPerFetch = 24;

// Rows are handed over so many depths after their pages were asked for, when those have long come.
constexpr size_t kDepthsBehind = 3;

// Fetches rows through a pool, with up to `in_flight` of their pages on the way. It asks for them
// in bursts, so that the work between one request and the next is done while the device is busy.
class PooledFetch {
 public:
  PooledFetch(Worker& worker, size_t bytes, const Input& inner, size_t in_flight)
      : queue_(worker.queue),
        out_(worker.out),
        table_(*inner.table),
        view_(inner, worker.out),
        pool_(worker.queue, worker.memory, bytes, table_.info.layout.page_bytes,
              io::BufferPool::Policy::kLru),
        in_flight_(in_flight),
        burst_(std::min(io::Queue::batch_size(in_flight), pool_.frames())),
        behind_(in_flight == 1 ? 0 : std::min(kDepthsBehind * in_flight, pool_.frames() - burst_)) {
  }

  void add(Row outer, uint64_t rid, bool& matched) {
    waiting_.push_back({outer, rid, &matched});
    if (++unrequested_ == burst_) advance(behind_);
  }
  void finish() { advance(0); }

  uint64_t pages_read() const { return pool_.misses(); }

 private:
  struct Waiting {
    Row outer;
    uint64_t rid;
    bool* matched;
  };

  // Asks for the pages of all that wait, and hands over all but the last `kept`.
  void advance(size_t kept) {
    const size_t page_bytes = table_.info.layout.page_bytes;
    for (; unrequested_ > 0; --unrequested_) {
      if (in_flight_ > 1) queue_.make_room(in_flight_);
      pool_.prefetch(*table_.file, waiting_[waiting_.size() - unrequested_].rid / page_bytes);
    }
    queue_.submit();
    for (; waiting_.size() > kept; waiting_.pop_front()) {
      const auto& [outer, rid, matched] = waiting_.front();
      const io::BufferPool::Pin page = pin_page(pool_, table_, rid / page_bytes);
      const Row inner = view_.of_stored(&page.bytes()[rid % page_bytes]);
      if (inner == nullptr) continue;
      *matched = true;
      if (out_.wants_pairs()) out_.pair(Side::kLeft, outer, inner);
      out_.flush();
    }
  }

  io::Queue& queue_;
  Output& out_;
  const Table& table_;
  RowView view_;
  io::BufferPool pool_;
  size_t in_flight_;
  size_t burst_;
  size_t behind_;
  std::deque<Waiting> waiting_;
  size_t unrequested_ = 0;  // the last of them
};

bool fetches(const Plan& plan) {
  return emits_pairs(plan.spec.kind) || !plan.spec.right.predicate.terms.empty();
}

size_t pool_bytes(const Plan& plan) {
  return (plan.memory_bytes - plan.buffering.stream(plan.memory_bytes).bytes()) / 2;
}

// Of the inner table, by `threads` that each have a share of the pool.
double data_misses(const Plan& plan, size_t threads) {
  if (!fetches(plan)) return 0;
  const cheng::Query query = cheng_query(plan);
  const TableInfo& inner = plan.stored(Side::kRight);
  const double matching = rows_in(plan.seen(Side::kLeft)) * query.join_filter_factor;
  // With a clustered index, an outer row's matches lie together.
  const double picks = matching * (inner.sorted ? 1 + query.inner_duplicates / inner.rows_per_page()
                                                : query.inner_duplicates);
  const auto pages = static_cast<double>(inner.pages);
  if (inner.sorted && plan.stored(Side::kLeft).sorted) return pages_hit(pages, picks);
  const auto pools = static_cast<double>(threads);
  const auto frames = static_cast<double>(
      io::BufferPool::frames_in(pool_bytes(plan) / threads, inner.layout.page_bytes));
  return pools * pool_misses(pages, picks / pools, frames);
}

size_t threads_of(const Plan& plan) {
  return pooling_threads(plan, [&](size_t threads) {
    return IndexLookup::misses_one_by_one(plan, pool_bytes(plan), threads) +
           data_misses(plan, threads);
  });
}

void probe_and_fetch(Worker& worker, RowSource& outer, size_t each_pool_bytes) {
  const Plan& plan = worker.join.plan;
  const Index& index = index_of(plan, Side::kRight);
  const size_t in_flight = plan.options.probes_in_flight;
  ProbeBatches batches(worker, outer, each_pool_bytes);
  IndexLookup lookup(worker, each_pool_bytes, index);
  PooledFetch fetch(worker, batches.pool_bytes_left(), plan.spec.right, in_flight);

  for_each_batch(batches, [&](Batch rows) {
    bool matched[kBatchRows] = {};
    lookup.one_by_one(rows, in_flight, [&](size_t i) {
      lookup.cursor().for_each_match(rows[i], [&](Row entry) {
        if (fetches(plan)) {
          fetch.add(rows[i], index.rid_of(entry), matched[i]);
        } else {
          matched[i] = true;
        }
        return worker.out.wants_pairs() || !matched[i];
      });
    });
    fetch.finish();
    for (size_t i = 0; i < rows.size(); ++i) {
      worker.out.settle(Side::kLeft, rows[i], matched[i]);
    }
    worker.out.flush();
  });
  lookup.report();
  worker.join.count("data_pages_read", static_cast<double>(fetch.pages_read()));
}

void run(Join& join) {
  const Plan& plan = join.plan;
  const Relation outer = join.input(Side::kLeft);
  join.phase("probe and fetch");
  SharedScan scan(join.worker(), plan.buffering.stream(plan.memory_bytes),
                  SharedScan::Takers::kWaitForDevice);
  scan.append(outer);
  join.worker().fork(threads_of(plan), [&](Worker& thread, TeamMember member) {
    MorselScan rows(thread, scan, outer);
    probe_and_fetch(thread, rows, each_of(pool_bytes(plan), member.size));
  });
}

void estimate_cost(const Plan& plan, Estimate& estimate) {
  const size_t threads = threads_of(plan);
  estimate_outer_scan(plan, estimate);
  IndexLookup::estimate_one_by_one(plan, pool_bytes(plan), threads, estimate);
  if (!fetches(plan)) return;
  const cheng::Query query = cheng_query(plan);
  const TableInfo& inner = plan.stored(Side::kRight);
  const size_t page_bytes = inner.layout.page_bytes;
  const double matching = rows_in(plan.seen(Side::kLeft)) * query.join_filter_factor;
  const auto pages = static_cast<double>(inner.pages);
  const double misses = data_misses(plan, threads);
  const io::Shape shape{page_bytes, threads * plan.options.probes_in_flight};
  // The RIDs of one key mostly ascend, so if there are many, fetching them is a sweep.
  constexpr double kManyRids = 32;
  if (!inner.sorted && query.inner_duplicates >= kManyRids) {
    const double each = std::min(pages_hit(pages, query.inner_duplicates), misses / matching);
    estimate.step().sweep(each, bytes_in(inner), shape, 0).repeat(matching);
  } else {
    estimate.step().read(misses * static_cast<double>(page_bytes), shape, misses);
  }
  estimate.step().compute(matching * query.inner_duplicates * kProbesPerFetch *
                              plan.spec.cpu.probe_row +
                          estimate.output_seconds());
}

}  // namespace

Algorithm index_nested_loop() {
  return {
      .name = "index-nested-loop",
      .family = "index",
      .summary = "Probes the index from the root and fetches each match at once",
      .kinds = index_kinds(),
      .options = {"probes_in_flight", "compression"},
      .parallel = true,
      .indexes = Indexes::kRight,
      .run = run,
      .estimate = estimate_cost,
      .paper_pages = [](const Plan& plan) { return cheng::nested_loop_join(cheng_query(plan)); },
      .usable_threads = threads_with_ample_memory};
}

}  // namespace joinbench::joins
