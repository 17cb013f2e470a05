#include "joins/hash/hash_join.h"

#include <atomic>
#include <functional>

#include "joins/core/scan.h"
#include "joins/parts/block_join.h"
#include "joins/rows/cursor.h"

namespace joinbench::joins {
namespace {

// With fewer, the last partitions would leave most threads idle.
constexpr size_t kLeastTasksPerThread = 3;
// A thread on its own may have requests of about half the size, rounding allowed for.
constexpr double kLeastRequestShare = 0.45;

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

uint64_t task_bytes(const HashTask& task) {
  return task.sides[0].info.bytes() + task.sides[1].info.bytes();
}

PassMemory memory_of(const Worker& worker, const TableInfo& build, const HotKeys* hot = nullptr) {
  return {worker.join.plan, worker.free_bytes(), worker.threads(), build,
          hot != nullptr ? hot->skew() : Skew()};
}

std::vector<HashTask> pass_alone(Worker& worker, PassPlanner planner, const TableInfo& believed,
                                 const HashTask& task, Side build, const HotKeys* hot) {
  const PassPlan plan = memory_of(worker, believed, hot).plan_by(planner);
  SharedScan scan(worker, plan.read_shape, SharedScan::Takers::kCompute);
  scan.append(task[build]);
  scan.append(task[other(build)]);
  return run_pass(worker, scan, plan, task, build, hot);
}

class PartitionJoin {
 public:
  PartitionJoin(Join& join, PassPlanner planner, PartitionSpace space)
      : join_(join), planner_(planner), space_(space) {}

  // Depth first, which keeps few partitions on the device at a time.
  void run(Worker& worker, std::vector<HashTask> tasks) {
    for (const HashTask& task : tasks) {
      note(task);
    }
    deal_out(worker, tasks);
    join_in_memory(worker, tasks);
    for (; !tasks.empty(); tasks.pop_back()) {
      std::vector<HashTask> parts = pass_over(worker, tasks.back());
      tasks.back() = {};
      if (tasks.size() == 1 && parts.size() == 1) {
        // Simple hash goes on like this for thousands of passes, which must not nest.
        note(parts.front());
        tasks.insert(tasks.begin(), std::move(parts.front()));
      } else {
        run(worker, std::move(parts));
      }
    }
  }

 private:
  void note(const HashTask& task) {
    if (space_ == PartitionSpace::kKept) kept_.push_back(task);
    join_.count_highest("levels", static_cast<double>(task.level));
    const Side build = smaller_side(task);
    if (!sets() && build != join_.plan.smaller() && task[build].max_rows > 0)
      join_.count("role_reversals");
  }

  bool sets() const { return is_set_operation(join_.plan.spec.kind); }

  // Whether one pass in so much memory is the end of the task.
  bool ends_within(const HashTask& task, size_t memory_bytes, size_t threads) const {
    if (sets()) return set_fits(join_.plan, memory_bytes, task);
    const Relation& build = task[smaller_side(task)];
    return build.max_rows > 0 &&
           PassMemory(join_.plan, memory_bytes, threads, build.info).holds_exactly();
  }

  // Moves the tasks that `chosen` accepts out of the list.
  template <typename Chosen>
  static std::vector<HashTask> take(std::vector<HashTask>& tasks, Chosen chosen) {
    const auto first = std::stable_partition(tasks.begin(), tasks.end(), std::not_fn(chosen));
    std::vector<HashTask> taken(std::make_move_iterator(first),
                                std::make_move_iterator(tasks.end()));
    tasks.erase(first, tasks.end());
    return taken;
  }

  // Threads that each have a partition never wait for each other, and keep it in their own cache.
  void deal_out(Worker& worker, std::vector<HashTask>& tasks) {
    const Buffering& buffering = worker.buffering;
    const size_t each_bytes =
        io::round_down(worker.free_bytes() / worker.threads(), io::kAlignment);
    if (worker.threads() == 1 || buffering.shares_scans() ||
        each_bytes < kMinimumPages * buffering.least_stream_bytes())
      return;
    const auto request_bytes = [&](size_t bytes) {
      return static_cast<double>(buffering.stream(bytes).request_bytes);
    };
    if (request_bytes(each_bytes) < kLeastRequestShare * request_bytes(worker.free_bytes())) return;
    uint64_t all_bytes = 0;
    for (const HashTask& task : tasks) {
      all_bytes += task_bytes(task);
    }
    std::vector<HashTask> dealt = take(tasks, [&](const HashTask& task) {
      return task_bytes(task) * kLeastTasksPerThread * worker.threads() <= all_bytes &&
             ends_within(task, each_bytes, 1);
    });
    if (dealt.empty()) return;
    std::atomic<size_t> next{0};
    worker.fork([&](Worker& thread, TeamMember member) {
      for (size_t number = next++; number < dealt.size(); number = next++) {
        member.team->check_failed();
        run(thread, pass_over(thread, dealt[number]));
      }
    });
  }

  // Those that fit are read by one scan, which runs on from each into the next.
  void join_in_memory(Worker& worker, std::vector<HashTask>& tasks) {
    if (sets()) return;
    const std::vector<HashTask> fitting = take(tasks, [&](const HashTask& task) {
      return ends_within(task, worker.free_bytes(), worker.threads());
    });
    if (fitting.empty()) return;
    std::vector<PassPlan> plans;
    plans.reserve(fitting.size());
    for (const HashTask& task : fitting) {
      plans.push_back(memory_of(worker, task[smaller_side(task)].info).all_resident());
    }
    SharedScan scan(worker, plans.front().read_shape, SharedScan::Takers::kCompute);
    for (const HashTask& task : fitting) {
      scan.append(task[smaller_side(task)]);
      scan.append(task[other(smaller_side(task))]);
    }
    for (size_t number = 0; number < fitting.size(); ++number) {
      const HashTask& task = fitting[number];
      for (HashTask& left_over :
           run_pass(worker, scan, plans[number], task, smaller_side(task), nullptr)) {
        tasks.push_back(std::move(left_over));
      }
    }
  }

  std::vector<HashTask> pass_over(Worker& worker, const HashTask& task) {
    if (sets()) return run_set_pass(worker, task);
    const Side build = smaller_side(task);
    if (task[build].max_rows == 0) {
      settle_unmatched(worker, other(build), task[other(build)]);
      return {};
    }
    const bool fitting = table_fits(worker, task[build].info);
    if (task.stuck && !fitting) {
      join_.count("nested_loop_fallbacks");
      block_join(worker, BlockPlan::Style::kBlock, build, task[build], task[other(build)]);
      return {};
    }
    if (!fitting) join_.count("partition_overflows");
    return pass_alone(worker, planner_, task[build].info, task, build, nullptr);
  }

  Join& join_;
  PassPlanner planner_;
  PartitionSpace space_;
  std::vector<HashTask> kept_;
};

}  // namespace

HashTask whole_inputs(Join& join) { return {{join.input(Side::kLeft), join.input(Side::kRight)}}; }

bool table_fits(const Worker& worker, const TableInfo& build) {
  return memory_of(worker, build).holds_exactly();
}

std::vector<HashTask> first_pass(Join& join, PassPlanner planner, const HotKeys* hot) {
  return pass_alone(join.worker(), planner, join.plan.believed(join.plan.smaller()),
                    whole_inputs(join), join.plan.smaller(), hot);
}

void join_partitions(Join& join, std::vector<HashTask> partitions, PassPlanner planner,
                     PartitionSpace space) {
  join.count("partitions", static_cast<double>(partitions.size()));
  if (partitions.empty()) return;
  join.phase("join partitions");
  PartitionJoin(join, planner, space).run(join.worker(), std::move(partitions));
}

}  // namespace joinbench::joins
