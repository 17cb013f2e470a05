#include "joins/sort/sort_join.h"

#include <cmath>

#include "joins/algorithms.h"
#include "joins/cost/cheapest.h"
#include "joins/parts/sliced_merge.h"
#include "joins/parts/spare_memory.h"
#include "joins/sort/merge_join.h"

namespace joinbench::joins {
namespace {

constexpr std::array<Side, 2> kSides = {Side::kLeft, Side::kRight};

size_t read_bytes_for_join(const Buffering& buffering, size_t memory_bytes) {
  return memory_bytes - buffering.charge(MergeJoin::bytes_needed(buffering, memory_bytes));
}

// As they are before any compression.
uint64_t pages_of(const Runs& runs) {
  uint64_t pages = 0;
  for (const Relation& run : runs) {
    pages += run.compressed() ? run.info.with_rows(run.info.rows).pages : run.info.pages;
  }
  return pages;
}

negri::Sizes seen_pages(const Plan& plan) {
  const size_t page_bytes = plan.buffering.page_bytes();
  return {io::divide_up(plan.seen(Side::kLeft).bytes(), page_bytes),
          io::divide_up(plan.seen(Side::kRight).bytes(), page_bytes)};
}

void estimate_working_in(const Plan& plan, negri::Variant variant, size_t bytes,
                         Estimate& estimate) {
  estimate_sort_join(plan, variant, bytes, static_cast<double>(plan.memory_bytes - bytes),
                     estimate);
}

// Runs are about as long as the memory, and each needs a buffer in the merge, so one merge does if
// the memory is the square root of the data times a buffer. Three more buffers are for the reader,
// the writer and the groups of duplicates.
size_t working_bytes(const Plan& plan, negri::Variant variant) {
  // A load's rows get two thirds of the memory, beside their index and the streams. The papers
  // count neither, and then the margin is only for rounding.
  const double memory_per_load = plan.buffering.textbook() ? 1.1 : 1.5;
  const bool heap = plan.options.run_formation == RunFormation::kReplacementSelection;
  const double loads = unsorted_bytes(plan) * plan.options.size_estimate /
                       (heap ? kHeapRunLoads : 1) * memory_per_load;
  const auto buffer_bytes = static_cast<double>(plan.buffering.good_stream_bytes());
  return cheapest_working_bytes(plan, std::sqrt(loads * buffer_bytes) + 3 * buffer_bytes,
                                [=](const Plan& believed, size_t bytes, Estimate& estimate) {
                                  estimate_working_in(believed, variant, bytes, estimate);
                                });
}

double pages_with_spare_memory(const Plan& plan, negri::Variant variant) {
  const size_t working = working_bytes(plan, variant);
  if (working == plan.memory_bytes) return sort_join_pages(plan, variant, plan.memory_bytes);
  // Shapiro's last term.
  const double spare = pages_in(plan, plan.memory_bytes) -
                       std::sqrt(pages_in(plan, plan.seen(plan.larger()).bytes()));
  const double run_pages = pages_in(plan, static_cast<uint64_t>(unsorted_bytes(plan)));
  return sort_join_pages(plan, variant, working) - 2 * std::clamp(spare, 0.0, run_pages);
}

// A sort join that keeps runs in its spare memory (Shapiro 1986, section 2.1).
template <negri::Variant kVariant>
Algorithm sort_join_algorithm(const char* name, const char* summary) {
  return {.name = name,
          .family = "sort",
          .summary = summary,
          .kinds = all_kinds(),
          .options = {"run_formation", "spare_memory", "working_share", "compression"},
          .parallel = true,
          .run =
              [](Join& join) {
                const SpareMemory spare(join.worker(), working_bytes(join.plan, kVariant));
                sort_join(join, kVariant);
              },
          .estimate =
              [](const Plan& plan, Estimate& estimate) {
                estimate_working_in(plan, kVariant, working_bytes(plan, kVariant), estimate);
              },
          .paper_pages = [](const Plan& plan) { return pages_with_spare_memory(plan, kVariant); }};
}

}  // namespace

MergeSchedule::MergeSchedule(const Buffering& buffering, size_t memory_bytes,
                             negri::Variant variant, negri::Sizes pages, negri::Sizes runs)
    : join_read_bytes(read_bytes_for_join(buffering, memory_bytes)) {
  const uint64_t most = std::max(runs[0], runs[1]);
  const uint64_t at_once = variant == negri::Variant::kJm2 ? runs[0] + runs[1] : most + 1;
  const size_t read_bytes =
      std::min(join_read_bytes, MergePlan(buffering, memory_bytes, at_once).read_bytes);
  fan_in = buffering.fan(at_once, read_bytes);
  passes = negri::merge_passes(variant, pages, runs, fan_in);
  for (const size_t side : {0, 1}) {
    targets[side] = std::max<uint64_t>(negri::runs_after(runs[side], passes[side], fan_in), 1);
  }
  if (buffering.textbook() || variant == negri::Variant::kSortBased) return;
  // Buffers that the last phase would leave unused spare some runs their merge.
  const size_t larger = pages[0] >= pages[1] ? 0 : 1;
  for (const size_t side : {larger, 1 - larger}) {
    if (variant == negri::Variant::kJm1 && targets[1 - side] > 1) continue;
    targets[side] = std::max(targets[side], std::min(runs[side], fan_in - targets[1 - side]));
  }
}

void sort_join(Join& join, negri::Variant variant) {
  Worker& worker = join.worker();
  const Plan& plan = join.plan;
  std::array<Runs, 2> runs;
  uint64_t formed_runs = 0;
  uint64_t formed_pages = 0;
  join.phase("form runs");
  for (const Side side : {plan.smaller(), plan.larger()}) {
    if (side == plan.larger()) join.complete_filter(worker);
    const Runs& formed = runs[static_cast<size_t>(side)] = make_runs(worker, join.input(side));
    if (plan.seen(side).sorted) continue;
    formed_runs += formed.size();
    formed_pages += pages_of(formed);
  }
  report_runs(join, formed_runs, formed_pages);

  const negri::Sizes pages = {pages_of(runs[0]), pages_of(runs[1])};
  const negri::Sizes counts = {runs[0].size(), runs[1].size()};
  const MergeSchedule schedule(plan.buffering, worker.free_bytes(), variant, pages, counts);
  const bool two_way = negri::best_variant(pages, counts, schedule.fan_in) == negri::Variant::kJm2;
  join.note("planner_choice", two_way ? "jm2" : "jm1");
  join.count("left_merge_passes", static_cast<double>(schedule.passes[0]));
  join.count("right_merge_passes", static_cast<double>(schedule.passes[1]));
  for (const size_t side : {0, 1}) {
    if (runs[side].size() > schedule.targets[side]) join.phase("merge runs");
    merge_down(worker, runs[side], schedule.targets[side], schedule.fan_in);
  }
  join.phase("join");
  join_runs(worker, runs[0], runs[1]);
}

void join_runs(Worker& worker, const Runs& left, const Runs& right) {
  const Plan& plan = worker.join.plan;
  Runs all = left;
  all.insert(all.end(), right.begin(), right.end());
  const Side inner = plan.smaller();
  const size_t read_bytes = read_bytes_for_join(plan.buffering, worker.free_bytes());
  const size_t group_bytes = MergeJoin::bytes_needed(plan.buffering, worker.free_bytes());
  const SlicePlan slices = SlicePlan::for_joining(plan.buffering, read_bytes, all.size(),
                                                  SlicedMerge::most_threads(worker, all));
  SlicedMerge runs(worker, all, slices);
  worker.fork(slices.threads, [&](Worker& thread, TeamMember) {
    const size_t bytes = std::min<size_t>(
        group_bytes, io::round_down(thread.free_bytes(), plan.buffering.page_bytes()));
    MergeJoin merge(thread, inner, plan.seen(inner), bytes);
    runs.for_each_slice([&](SlicedMerge::Slice& slice) {
      Merger& left_rows = slice.merge(thread, 0, left.size());
      Merger& right_rows = slice.merge(thread, left.size(), right.size());
      inner == Side::kLeft ? merge.run(right_rows, left_rows) : merge.run(left_rows, right_rows);
    });
  });
}

void report_runs(Join& join, uint64_t runs, uint64_t pages) {
  join.count("runs", static_cast<double>(runs));
  if (runs > 0)
    join.count("mean_run_pages", static_cast<double>(pages) / static_cast<double>(runs));
}

double unsorted_bytes(const Plan& plan) {
  double bytes = 0;
  for (const Side side : kSides) {
    if (!plan.seen(side).sorted) bytes += bytes_in(plan.seen(side));
  }
  return bytes;
}

double estimate_sort_join(const Plan& plan, negri::Variant variant, size_t memory_bytes,
                          double spared_bytes, Estimate& estimate) {
  double run_bytes = 0;
  for (const Side side : kSides) {
    if (!plan.seen(side).sorted) run_bytes += estimate.stored_bytes(plan.seen(side));
  }
  const double on_device = run_bytes > spared_bytes ? 1 - spared_bytes / run_bytes : 0;
  const negri::Sizes runs = {estimate_runs(plan, Side::kLeft, memory_bytes, on_device, estimate),
                             estimate_runs(plan, Side::kRight, memory_bytes, on_device, estimate)};
  const MergeSchedule schedule(plan.buffering, memory_bytes, variant, seen_pages(plan), runs);
  MergePlan merge(plan.buffering, memory_bytes, schedule.fan_in);
  merge.fan_in = schedule.fan_in;

  double merged_bytes = 0;
  double read_bytes = 0;
  double seconds = estimate.output_seconds();
  size_t streams = 0;
  for (const size_t number : {0, 1}) {
    const TableInfo& seen = plan.seen(kSides[number]);
    const uint64_t left_over = std::min(runs[number], schedule.targets[number]);
    merged_bytes += estimate_merge_down(plan, seen, runs[number], schedule.targets[number], merge,
                                        on_device, estimate);
    read_bytes += seen.sorted ? bytes_in(plan.stored(kSides[number]))
                              : estimate.stored_bytes(seen) * on_device;
    seconds += estimate.reread_seconds(seen) +
               estimate.merge_seconds(seen, static_cast<double>(left_over));
    streams += left_over;
  }
  estimate.step()
      .on(SlicePlan::for_joining(plan.buffering, schedule.join_read_bytes, streams, plan.threads)
              .threads)
      .read_many(read_bytes, plan.buffering.one_of_many(schedule.join_read_bytes, streams), streams)
      .compute(seconds);
  estimate.needs_space(run_bytes * on_device + std::min(merged_bytes, run_bytes));
  return run_bytes + merged_bytes;
}

double sort_join_pages(const Plan& plan, negri::Variant variant, size_t memory_bytes) {
  const uint64_t buffer = std::max<uint64_t>(memory_bytes / plan.buffering.page_bytes(), 2);
  const bool heap = plan.options.run_formation == RunFormation::kReplacementSelection;
  const negri::Sizes pages = seen_pages(plan);
  negri::Sizes runs{};
  for (const size_t side : {0, 1}) {
    runs[side] =
        plan.seen(kSides[side]).sorted ? 1 : io::divide_up(pages[side], buffer * (heap ? 2 : 1));
  }
  negri::Sizes passes = negri::merge_passes(variant, pages, runs, buffer);
  for (const size_t side : {0, 1}) {
    passes[side] += plan.seen(kSides[side]).sorted ? 0 : 1;
  }
  return negri::cost(pages, passes, 0) + input_pages(plan) -
         static_cast<double>(pages[0] + pages[1]);
}

// The classic sort-based join, SBJ (Negri and Pelagatti 1985, section 2): both inputs are sorted
// completely, onto the device, and the two sorted files are joined in one more pass. With one merge
// pass each, it moves the data five times.
Algorithm sort_merge() {
  return sort_join_algorithm<negri::Variant::kSortBased>(
      "sort-merge", "Sorts each input into one file, then merges the two");
}

// One-way join during merge (Negri and Pelagatti 1985, section 3): one input is sorted completely,
// and the other only until its runs fit the buffers that are left. That saves the other's last
// pass. The planner tries both ways round, since sorting the larger input is sometimes cheaper.
Algorithm jm1() {
  return sort_join_algorithm<negri::Variant::kJm1>(
      "jm1", "Sorts one input fully, and joins it during the last merge of the other");
}

// Two-way join during merge (Negri and Pelagatti 1985, section 5), which is also Shapiro's
// sort-merge: neither input is sorted completely. Runs are merged, in any number of passes, only
// until those of both inputs fit the buffers together. At best it moves the data three times. Skew
// changes little; a group of duplicates larger than memory is written once more.
Algorithm jm2() {
  return sort_join_algorithm<negri::Variant::kJm2>(
      "jm2", "Joins during the last merge of both inputs' runs");
}

}  // namespace joinbench::joins
