#include "joins/hash/hash_join.h"

#include <atomic>

#include "joins/core/scan.h"
#include "joins/hash/set_pass.h"
#include "joins/parts/block_join.h"
#include "joins/rows/cursor.h"

namespace joinbench::joins {
namespace {

Side smaller_side(const HashTask& task) {
  return task[Side::kLeft].info.row_bytes <= task[Side::kRight].info.row_bytes ? Side::kLeft
                                                                               : Side::kRight;
}

void settle_unmatched(Worker& worker, Side side, const Relation& relation) {
  if (!worker.out.wants_unmatched(side)) return;
  Scan scan(worker, relation, worker.buffering.stream(worker.free_bytes()));
  for_each_batch(scan, [&](Batch rows) {
    for (const Row row : rows) {
      worker.out.settle(side, row, false);
    }
    worker.out.flush();
  });
}

class PartitionJoin {
 public:
  PartitionJoin(Join& join, PassPlanner planner, PartitionSpace space)
      : join_(join), planner_(planner), space_(space) {}

  void run(std::vector<HashTask> tasks) {
    if (join_.plan.buffering.shares_scans()) return finish(join_.worker(), std::move(tasks));
    while (tasks.size() == 1) {
      tasks = pass_over(join_.worker(), tasks.front());
    }
    std::atomic<size_t> next{0};
    join_.worker().fork([&](Worker& worker, TeamMember member) {
      for (size_t number = next++; number < tasks.size(); number = next++) {
        member.team->check_failed();
        std::vector<HashTask> one;
        one.push_back(std::move(tasks[number]));
        finish(worker, std::move(one));
      }
    });
  }

 private:
  std::vector<HashTask> pass_over(Worker& worker, const HashTask& task) {
    if (space_ == PartitionSpace::kKept) kept_.push_back(task);
    join_.count_highest("levels", static_cast<double>(task.level));
    if (is_set_operation(worker.out.kind())) return run_set_pass(worker, task);

    const Side build = smaller_side(task);
    if (task[build].max_rows == 0) {
      settle_unmatched(worker, other(build), task[other(build)]);
      return {};
    }
    if (build != join_.plan.smaller()) join_.count("role_reversals");
    const bool fitting = table_fits(worker, 1, task[build].info);
    if (task.stuck && !fitting) {
      join_.count("nested_loop_fallbacks");
      block_join(worker, BlockPlan::Style::kBlock, build, task[build], task[other(build)]);
      return {};
    }
    if (!fitting) join_.count("partition_overflows");
    const PassMemory memory(worker.buffering, worker.free_bytes(), worker.threads(),
                            task[build].info);
    return run_pass(worker, planner_(memory), task, build, nullptr);
  }

  // Depth first, which keeps few partitions on the device at a time.
  void finish(Worker& worker, std::vector<HashTask> stack) {
    while (!stack.empty()) {
      const HashTask top = std::move(stack.back());
      stack.pop_back();
      for (HashTask& more : pass_over(worker, top)) {
        stack.push_back(std::move(more));
      }
    }
  }

  Join& join_;
  PassPlanner planner_;
  PartitionSpace space_;
  std::vector<HashTask> kept_;
};

}  // namespace

HashTask whole_inputs(Join& join) { return {{join.input(Side::kLeft), join.input(Side::kRight)}}; }

TableInfo believed_build(const Plan& plan) {
  return plan.seen(plan.smaller()).scaled(plan.options.size_estimate);
}

bool table_fits(const Worker& worker, size_t tables, const TableInfo& build) {
  return in_memory_capacity(worker.buffering, worker.free_bytes() / tables, build).holds(build);
}

std::vector<HashTask> first_pass(Join& join, PassPlanner planner, const HotKeys* hot) {
  Worker& worker = join.worker();
  const PassMemory memory(worker.buffering, worker.free_bytes(), worker.threads(),
                          believed_build(join.plan));
  return run_pass(worker, planner(memory), whole_inputs(join), join.plan.smaller(), hot);
}

void join_partitions(Join& join, std::vector<HashTask> partitions, PassPlanner planner,
                     PartitionSpace space) {
  join.count("partitions", static_cast<double>(partitions.size()));
  if (partitions.empty()) return;
  join.phase("join partitions");
  PartitionJoin(join, planner, space).run(std::move(partitions));
}

}  // namespace joinbench::joins
