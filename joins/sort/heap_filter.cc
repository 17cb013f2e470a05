// Heap-filter merge join, in its two forms (Graefe 1990, section 3).
//
// The inner input, the smaller, is sorted onto the device. The outer travels through a heap that
// takes nearly all the memory, and each run that comes out is merged with a scan of the sorted
// inner input instead of being written.
#include <atomic>
#include <deque>

#include "joins/algorithms.h"
#include "joins/core/join.h"
#include "joins/cost/estimate.h"
#include "joins/cost/papers.h"
#include "joins/parts/replacement_selection.h"
#include "joins/parts/rescan.h"
#include "joins/parts/shared_scan.h"
#include "joins/sort/merge_join.h"
#include "joins/sort/sort_join.h"

namespace joinbench::joins {
namespace {

// One thread's split of its memory while it filters.
struct FilterPlan {
  FilterPlan(const Plan& plan, size_t thread_bytes) {
    const Buffering& buffering = plan.buffering;
    const Side inner = plan.smaller();
    const Kind kind = plan.spec.kind;
    // Whatever the heap loses adds scans, so the buffers get half of their usual share, unless each
    // turn between them costs a seek.
    shape = buffering.one_of_two(buffering.tuning().takes_turns ? thread_bytes : thread_bytes / 2);
    group_bytes = MergeJoin::bytes_needed(buffering, thread_bytes / 2);
    if (emits_alone(kind, inner, true) || emits_alone(kind, inner, false)) {
      marks_bytes = RowMarks::bytes_for(plan.stored(inner).rows, thread_bytes);
    }
    // Two streams, the heap's staging, the turning page, and what is lost in sharing out.
    const size_t buffers =
        2 * shape.bytes() + 3 * buffering.page_bytes() + group_bytes + marks_bytes;
    heap = buffering.capacity(thread_bytes - buffering.charge(buffers), plan.seen(plan.larger()),
                              RunHeap::kOverheadBytes);
  }

  io::Shape shape;
  size_t group_bytes;
  size_t marks_bytes = 0;
  Capacity heap;
};

Relation merge_to_one(Worker& worker, Runs runs, const TableInfo& like) {
  if (runs.empty()) return Relation::empty_like(like);
  merge_down(worker, runs, 1, MergePlan(worker.buffering, worker.free_bytes(), runs.size()).fan_in);
  return runs.front();
}

// One thread's heap, and the merge of its runs with the inner input.
class Filter {
 public:
  Filter(Worker& worker, const FilterPlan& plan, const Relation& outer, RowSource& outer_rows,
         bool alternating)
      : heap_(worker, outer.info, plan.heap.at_most(outer.max_rows, outer.info), outer_rows,
              alternating),
        merge_(worker, worker.join.plan.smaller(),
               worker.join.plan.seen(worker.join.plan.smaller()), plan.group_bytes) {}

  bool start_run() { return heap_.start_run(); }
  void join_run(RowSource& inner, MergeJoin::Deferred deferred) {
    merge_.run_deferred(heap_.run(), inner, heap_.descending(), deferred);
  }

 private:
  ReplacementSelection heap_;
  MergeJoin merge_;
};

// One more scan, for the kinds that emit inner rows on their own. Any of the marks will do.
void settle_inner(Worker& worker, const Relation& inner, io::Shape shape,
                  std::deque<RowMarks>& marks) {
  if (marks.empty()) return;
  const Side side = worker.join.plan.smaller();
  Scan scan(worker, inner, shape);
  uint64_t position = 0;
  for_each_batch(scan, [&](Batch rows) {
    for (const Row row : rows) {
      const auto marked = [&](RowMarks& some) { return some.test(position); };
      worker.out.settle(side, row, std::any_of(marks.begin(), marks.end(), marked));
      ++position;
    }
    worker.out.flush();
  });
  worker.join.count("inner_scans");
}

uint64_t count_rows(Worker& worker, const Relation& relation, io::Shape shape) {
  if (relation.screen == nullptr) return relation.max_rows;
  Scan scan(worker, relation, shape, {.settle = false});
  uint64_t rows = 0;
  for_each_batch(scan, [&](Batch batch) { rows += batch.size(); });
  return rows;
}

// All that follows the sort, on one thread. Returns the number of runs.
uint64_t filter_alone(Worker& worker, const FilterPlan& plan, const Relation& inner,
                      const Relation& outer, RowSource& outer_rows, bool alternating) {
  std::deque<RowMarks> marks;
  MergeJoin::Deferred deferred{nullptr, 0};
  if (plan.marks_bytes > 0) {
    deferred.marks = &marks.emplace_back(worker, worker.queue, plan.marks_bytes);
    if (alternating) deferred.rows = count_rows(worker, inner, plan.shape);
  }
  uint64_t runs = 0;
  {
    Filter filter(worker, plan, outer, outer_rows, alternating);
    Rescan scans(worker, inner, plan.shape, alternating);
    for (; filter.start_run(); ++runs) {
      filter.join_run(scans.start_pass(/*settle=*/false), deferred);
    }
  }
  worker.join.count("inner_scans", static_cast<double>(runs));
  settle_inner(worker, inner, plan.shape, marks);
  return runs;
}

// Section 3.3, partitioned: each thread sorts the inner rows of its own keys, and picks the outer
// rows of those keys out of one shared scan.
uint64_t run_partitioned(Join& join, const FilterPlan& plan) {
  Worker& lead = join.worker();
  const Relation inner = join.input(join.plan.smaller());
  const Relation outer = join.input(join.plan.larger());
  std::vector<Relation> sorted(lead.threads());
  {
    SharedReader reader(lead, plan.shape);
    lead.fork([&](Worker& worker, TeamMember member) {
      const RunPlan forming(worker.buffering, worker.free_bytes(), inner.info,
                            join.plan.options.run_formation);
      Scan scan(worker, inner, reader.whole(member, inner), {.partition = member});
      sorted[member.rank] =
          merge_to_one(worker, write_runs(worker, forming, scan, inner, false), inner.info);
    });
  }
  join.complete_filter(lead);
  join.phase("filter");
  std::atomic<uint64_t> runs{0};
  SharedReader reader(lead, plan.shape);
  lead.fork([&](Worker& worker, TeamMember member) {
    Scan scan(worker, outer, reader.whole(member, outer), {.partition = member});
    runs += filter_alone(worker, plan, sorted[member.rank], outer, scan, false);
  });
  return runs;
}

// Section 3.3, replicated: each thread filters a stripe of the outer input, and one scan of the
// inner input serves a run of every thread.
uint64_t run_replicated(Join& join, const FilterPlan& plan, const Relation& inner) {
  Worker& lead = join.worker();
  const Relation outer = join.input(join.plan.larger());
  std::deque<RowMarks> marks;
  while (plan.marks_bytes > 0 && marks.size() < lead.threads()) {
    marks.emplace_back(lead, join.queue(marks.size()), plan.marks_bytes);
  }
  SharedReader reader(lead, plan.shape);
  std::atomic<uint64_t> runs{0};
  lead.fork([&](Worker& worker, TeamMember member) {
    Scan stripe(worker, outer, plan.shape, {.stripe = member});
    Filter filter(worker, plan, outer, stripe, /*alternating=*/false);
    for (uint64_t runs_before = 0;;) {
      if (filter.start_run()) ++runs;
      member.meet();
      if (runs == runs_before) return;
      runs_before = runs;
      Scan scan(worker, inner, reader.whole(member, inner), {.settle = false});
      filter.join_run(scan, {marks.empty() ? nullptr : &marks[member.rank], 0});
      for_each_batch(scan, [](Batch) {});
      if (member.rank == 0) join.count("inner_scans");
    }
  });
  settle_inner(lead, inner, plan.shape, marks);
  return runs;
}

// A sorted input is shared as it is, rather than copied into partitions.
bool partitioned(const Plan& plan) {
  return plan.threads > 1 && plan.options.parallel_form != ParallelForm::kReplicated &&
         !plan.seen(plan.smaller()).sorted;
}

uint64_t run_form(Join& join, bool alternating) {
  Worker& worker = join.worker();
  const Plan& plan = join.plan;
  const FilterPlan filtering(plan, worker.free_bytes() / worker.threads());
  if (plan.threads > 1)
    join.note("parallel_form", partitioned(plan) ? "partitioned" : "replicated");
  join.phase("sort inner");
  if (partitioned(plan)) return run_partitioned(join, filtering);

  const Relation inner = merge_to_one(worker, make_runs(worker, join.input(plan.smaller())),
                                      plan.seen(plan.smaller()));
  join.complete_filter(worker);
  join.phase("filter");
  if (plan.threads > 1) return run_replicated(join, filtering, inner);
  const Relation outer = join.input(plan.larger());
  Scan scan(worker, outer, filtering.shape);
  return filter_alone(worker, filtering, inner, outer, scan, alternating);
}

template <bool kAlternating>
void run(Join& join) {
  report_runs(join, run_form(join, kAlternating), join.plan.seen(join.plan.larger()).pages);
}

template <bool kAlternating>
void estimate_cost(const Plan& plan, Estimate& estimate) {
  const TableInfo& inner = plan.seen(plan.smaller());
  const TableInfo& outer = plan.seen(plan.larger());
  const size_t thread_bytes = plan.memory_bytes / plan.threads;
  const uint64_t inner_runs = estimate_runs(plan, plan.smaller(), plan.memory_bytes, 1, estimate);
  estimate_merge_down(plan, inner, inner_runs, 1,
                      MergePlan(plan.buffering, plan.memory_bytes, inner_runs), 1, estimate);
  estimate.needs_space(inner.sorted ? 0 : 2 * bytes_in(inner));

  const FilterPlan filtering(plan, thread_bytes);
  const double held_rows = ReplacementSelection::held_rows(plan.buffering, outer, filtering.heap);
  const double loads = rows_in(outer) / held_rows / static_cast<double>(plan.threads);
  double scans =
      outer.sorted ? 1 : heap_runs(loads, kAlternating ? kAlternatingRunLoads : kHeapRunLoads);
  scans += filtering.marks_bytes > 0 ? 1 : 0;
  // The two scans advance side by side, so each request of the slower one costs two jumps.
  const double outer_bytes = bytes_in(plan.stored(plan.larger()));
  const double inner_bytes = scans * estimate.stored_bytes(inner);
  const auto request_bytes = static_cast<double>(filtering.shape.request_bytes);
  const double turns =
      std::min(outer_bytes * (1 - 1 / std::max(loads, 1.0)), inner_bytes) / request_bytes;
  const double backward = kAlternating ? inner_bytes / 2 / request_bytes : 0;
  estimate.step()
      .read_in_turn(outer_bytes, filtering.shape, turns)
      .read_in_turn(inner_bytes, filtering.shape, kAlternating ? turns / 2 : turns)
      .seek(backward)
      .compute(estimate.scan_seconds(plan.stored(plan.larger())) +
               ReplacementSelection::estimate_seconds(plan, outer, filtering.heap, estimate) +
               estimate.merge_seconds(outer, 1) + estimate.output_seconds() +
               scans * (estimate.reread_seconds(inner) + estimate.merge_seconds(inner, 1)));
}

// In pages, with one second for any transfer.
graefe::Parameters graefe_pages(const Plan& plan) {
  return {pages_in(plan, plan.seen(plan.smaller()).bytes()),
          pages_in(plan, plan.seen(plan.larger()).bytes()), pages_in(plan, plan.memory_bytes), 1,
          1};
}

// Both parallel forms give each thread streams and a heap of its own. Those are inefficient in less
// than this, and on a device where streams slow each other.
size_t usable_threads(const Algorithm& algorithm, const JoinSpec& spec, Resources resources) {
  constexpr size_t kEachBytes = 16 * io::kMiB;
  if (spec.options.parallel_form != ParallelForm::kAuto) return resources.threads;
  if (io::tuning_for(spec.device).takes_turns) return 1;
  return std::clamp<size_t>(resources.memory_bytes / kEachBytes, 1,
                            threads_with_ample_memory(algorithm, spec, resources));
}

}  // namespace

// No page of the outer input is ever written; the price is a scan of the sorted inner input for
// each run, and runs average twice the memory. It wins where the inner input is a small multiple of
// memory and writes are dear. An outer input in order makes one run, and one in reverse order
// doubles the scans.
Algorithm heap_filter() {
  return {
      .name = "heap-filter",
      .family = "sort",
      .summary = "Merges each run of the outer input with the sorted inner, writing no outer page",
      .kinds = join_kinds(),
      .options = {"run_formation", "parallel_form", "compression"},
      .parallel = true,
      .run = run<false>,
      .estimate = estimate_cost<false>,
      .paper_pages =
          [](const Plan& plan) {
            return input_pages(plan) + graefe::heap_filter(graefe_pages(plan));
          },
      .usable_threads = usable_threads,
  };
}

// Alternating heap-filter merge join (Graefe 1990, section 3.1). Runs ascend and descend in turn,
// and the inner input is scanned forward and backward, with prefetch both ways, so that each scan
// starts with the page the last one ended on. That saves a page a scan, but runs average only one
// and a half times the memory.
Algorithm heap_filter_alternating() {
  return {
      .name = "heap-filter-alternating",
      .family = "sort",
      .summary = "Heap-filter with runs up and down in turn, keeping the turning page",
      .kinds = join_kinds(),
      .options = {"run_formation", "compression"},
      .run = run<true>,
      .estimate = estimate_cost<true>,
      .paper_pages =
          [](const Plan& plan) {
            return input_pages(plan) + graefe::alternating_heap_filter(graefe_pages(plan));
          },
  };
}

}  // namespace joinbench::joins
