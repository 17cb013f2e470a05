// GRACE hash (Shapiro 1986, section 2.4). It partitions both inputs whole into small buckets,
// combines those into partitions that fit (bucket tuning, section 4), and joins them pair by pair.
// Both phases need only about the square root of the smaller input; further memory holds buckets,
// which then stay off the device. The rest of both inputs is written and read once.
#include <cmath>

#include "joins/algorithms.h"
#include "joins/cost/cheapest.h"
#include "joins/hash/hash_join.h"
#include "joins/hash/pass_plan.h"
#include "joins/parts/spare_memory.h"

namespace joinbench::joins {
namespace {

// Buckets are half the size that would fit, so that tuning has something to combine.
constexpr size_t kBucketsPerPartition = 2;
// For the scan's buffers, and for buckets that chance makes larger than the rest.
constexpr double kWorkingMargin = 1.1;

// Nothing is resident, and all the memory goes to the buckets' buffers.
PassPlan plan_buckets(const PassMemory& memory) {
  const size_t for_cache = memory.partitions_to_cache_all();
  const size_t wanted = std::max(kBucketsPerPartition * memory.partitions_to_fit(), for_cache);
  return memory.near(wanted, for_cache, &PassMemory::none_resident);
}

// Bucket tuning: the largest buckets first, each into the first partition that has room.
std::vector<HashTask> combine_buckets(Worker& worker, std::vector<HashTask> buckets, Side build) {
  std::sort(buckets.begin(), buckets.end(), [&](const HashTask& a, const HashTask& b) {
    return a[build].info.row_bytes > b[build].info.row_bytes;
  });
  std::vector<HashTask> partitions;
  for (HashTask& bucket : buckets) {
    const auto roomy =
        std::find_if(partitions.begin(), partitions.end(), [&](const HashTask& task) {
          TableInfo together = task[build].info;
          together.rows += bucket[build].info.rows;
          together.row_bytes += bucket[build].info.row_bytes;
          return table_fits(worker, together) &&
                 worker.buffering.cached_parts(table_bytes(together), worker.free_bytes()) == 1;
        });
    if (roomy == partitions.end()) {
      partitions.push_back(std::move(bucket));
    } else {
      roomy->sides[0].append(bucket.sides[0]);
      roomy->sides[1].append(bucket.sides[1]);
    }
  }
  return partitions;
}

void estimate_working_in(const Plan& plan, size_t bytes, Estimate& estimate) {
  estimate_hash_join(
      plan, {plan_buckets, plan_hybrid, bytes, static_cast<double>(plan.memory_bytes - bytes)},
      estimate);
}

// Shapiro's sqrt(F R), for buffers of any size: the memory at which one for each bucket takes as
// much as a partition's hash table.
size_t working_bytes(const Plan& plan) {
  const shapiro::Parameters pages = shapiro_pages(plan, plan.memory_bytes);
  const auto page_bytes = static_cast<double>(plan.buffering.page_bytes());
  const double build_bytes = pages.r * pages.fudge * page_bytes * plan.options.size_estimate;
  const double root = std::sqrt(kBucketsPerPartition * build_bytes *
                                static_cast<double>(plan.buffering.good_stream_bytes()));
  return cheapest_working_bytes(plan, kWorkingMargin * root, estimate_working_in);
}

void run(Join& join) {
  const SpareMemory spare(join.worker(), working_bytes(join.plan));
  std::vector<HashTask> buckets = first_pass(join, plan_buckets);
  join.count("buckets", static_cast<double>(buckets.size()));
  join_partitions(join, combine_buckets(join.worker(), std::move(buckets), join.plan.smaller()),
                  plan_hybrid);
}

void estimate_cost(const Plan& plan, Estimate& estimate) {
  estimate_working_in(plan, working_bytes(plan), estimate);
}

double paper_pages(const Plan& plan) {
  const size_t memory_bytes = plan.options.spare_memory ? plan.memory_bytes : 0;
  return input_pages(plan) + shapiro::grace_hash(shapiro_pages(plan, memory_bytes));
}

}  // namespace

Algorithm grace_hash() {
  return {.name = "grace-hash",
          .family = "hash",
          .summary = "Partitions both inputs whole, then joins the partitions pair by pair",
          .kinds = all_kinds(),
          .options = {"spare_memory", "working_share", "compression"},
          .parallel = true,
          .run = run,
          .estimate = estimate_cost,
          .paper_pages = paper_pages};
}

}  // namespace joinbench::joins
