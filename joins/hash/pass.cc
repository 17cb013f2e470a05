#include "joins/hash/pass.h"

#include "joins/core/join.h"
#include "joins/hash/resident_rows.h"
#include "joins/parts/lanes.h"

namespace joinbench::joins {
namespace {

// A batch, divided into resident rows and others. No branch depends on the hash.
class Division {
 public:
  void divide(Batch batch, const KeyHash& hash, const Residency& residency) {
    hash.hash_all(batch, spilled_hashes_);
    residency.with_test([&](auto holds) {
      size_t kept = 0;
      for (size_t i = 0; i < batch.size(); ++i) {
        const uint64_t row_hash = spilled_hashes_[i];
        kept_rows_[kept] = spilled_rows_[i - kept] = batch[i];
        kept_hashes_[kept] = spilled_hashes_[i - kept] = row_hash;
        kept += holds(row_hash) ? 1 : 0;
      }
      kept_ = kept;
    });
    spilled_ = batch.size() - kept_;
  }
  Batch kept_rows() const { return {kept_rows_, kept_}; }
  const uint64_t* kept_hashes() const { return kept_hashes_; }
  void spill(Overflow::Port& overflow) const {
    overflow.add({spilled_rows_, spilled_}, spilled_hashes_);
  }

 private:
  size_t kept_ = 0;
  size_t spilled_ = 0;
  Row kept_rows_[kBatchRows];
  Row spilled_rows_[kBatchRows];
  uint64_t kept_hashes_[kBatchRows];
  uint64_t spilled_hashes_[kBatchRows];
};

class Pass {
 public:
  Pass(Worker& worker, SharedScan& scan, const PassPlan& plan, const HashTask& task, Side build,
       const HotKeys* hot)
      : worker_(worker),
        scan_(scan),
        plan_(plan),
        task_(task),
        build_(build),
        lanes_(plan.table, task[build].info, task[build].max_rows, plan.spilling_threads),
        table_(worker.memory, build, task[build].info.layout, lanes_.each, task.level,
               lanes_.lanes),
        resident_(worker.join, table_, Residency(plan.first_share, hot, task[build].info.rows),
                  size_estimate_of(worker.join.plan, task)) {}

  std::vector<HashTask> run() {
    Join& join = worker_.join;
    const bool first = task_.level == 0;
    if (first) join.phase("build");
    std::vector<Relation> build_partitions = build();
    scan_.next_relation();
    if (first) {
      join.complete_filter(worker_);
      join.count("resident_share", resident_.residency().share());
      join.count("partition_writers", static_cast<double>(plan_.writers()));
    }
    std::vector<Relation> probe_partitions = probe();
    scan_.next_relation();
    return pair_up(std::move(build_partitions), std::move(probe_partitions));
  }

 private:
  std::vector<Relation> build();
  void load(Worker& thread, TeamMember member, Overflow& overflow);
  std::vector<Relation> probe();
  void probe_and_spill(MorselScan& rows, Output& out, Overflow::Port& overflow) const;
  std::vector<HashTask> pair_up(std::vector<Relation> build, std::vector<Relation> probe) const;

  Worker& worker_;
  SharedScan& scan_;
  const PassPlan& plan_;
  const HashTask& task_;
  Side build_;
  LanePlan lanes_;
  JoinTable table_;
  ResidentRows resident_;
};

std::vector<Relation> Pass::build() {
  Overflow overflow(worker_, plan_, task_[build_].info.scaled(1 - plan_.expected_share));
  const size_t threads = plan_.first_share > 0 ? lanes_.threads : plan_.spilling_threads;
  worker_.fork(threads, [&](Worker& thread, TeamMember member) { load(thread, member, overflow); });
  return overflow.finish();
}

void Pass::load(Worker& thread, TeamMember member, Overflow& overflow) {
  MorselScan rows(thread, scan_, task_[build_]);
  Overflow::Port port(overflow, thread, member.size);
  ResidentRows::Loader loader(resident_, port, rows);
  Division division;
  for_each_batch(rows, [&](Batch batch) {
    const Residency& residency = loader.residency();
    if (residency.share() == 1) return loader.add(batch);
    division.divide(batch, table_.hash(), residency);
    division.spill(port);
    loader.add(division.kept_rows());
  });
  loader.give_back_lane();
  member.meet();
  loader.destage_stale_lanes();
  port.close();
}

std::vector<Relation> Pass::probe() {
  const Relation& relation = task_[other(build_)];
  const double spilled_share = 1 - resident_.residency().share();
  std::optional<Overflow> overflow;
  if (spilled_share > 0) {
    const double cold_share = 1 - resident_.residency().hot_share();
    overflow.emplace(worker_, plan_, relation.info.scaled(spilled_share * cold_share));
  }
  const size_t threads = overflow ? plan_.spilling_threads : worker_.threads();
  worker_.fork(threads, [&](Worker& thread, TeamMember member) {
    table_.build(member);
    if (task_.level == 0 && member.rank == 0) thread.join.phase("probe");
    MorselScan rows(thread, scan_, relation);
    if (overflow) {
      Overflow::Port port(*overflow, thread, member.size);
      probe_and_spill(rows, thread.out, port);
    } else {
      table_.probe_and_settle(rows, thread.out);
    }
    if (!thread.out.wants_settled(build_)) return;
    member.meet();
    table_.settle_all(thread.out, member);
  });
  return overflow ? overflow->finish() : std::vector<Relation>();
}

void Pass::probe_and_spill(MorselScan& rows, Output& out, Overflow::Port& overflow) const {
  Division division;
  for_each_batch(rows, [&](Batch batch) {
    division.divide(batch, table_.hash(), resident_.residency());
    table_.probe_and_settle(division.kept_rows(), division.kept_hashes(), out);
    division.spill(overflow);
  });
  overflow.close();
}

std::vector<HashTask> Pass::pair_up(std::vector<Relation> build,
                                    std::vector<Relation> probe) const {
  // If nothing of the probe relation could spill, neither did anything of the build relation.
  std::vector<HashTask> tasks(probe.size(), {.level = task_.level + 1});
  uint64_t build_rows = table_.store().rows();
  for (size_t partition = 0; partition < tasks.size(); ++partition) {
    build_rows += build[partition].max_rows;
    tasks[partition][build_] = std::move(build[partition]);
    tasks[partition][other(build_)] = std::move(probe[partition]);
  }
  // Stuck is nearer to all of the build relation than to its fair share of what had to spill.
  const auto all = static_cast<double>(build_rows);
  const double fair = std::max(0.0, all - static_cast<double>(plan_.table.rows) / 2) /
                      static_cast<double>(plan_.partitions);
  for (HashTask& task : tasks) {
    task.stuck = 2 * static_cast<double>(task[build_].max_rows) > all + fair;
  }
  std::erase_if(tasks, [](const HashTask& task) { return task.empty(); });
  return tasks;
}

}  // namespace

std::vector<HashTask> run_pass(Worker& worker, SharedScan& scan, const PassPlan& plan,
                               const HashTask& task, Side build, const HotKeys* hot) {
  return Pass(worker, scan, plan, task, build, hot).run();
}

}  // namespace joinbench::joins
